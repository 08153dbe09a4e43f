#!/usr/bin/env node
// Built as dist/bin/NAME.js, it runs dist/bin/NAME.bundle.js.
import { runCached } from '../platform/code-cache.js';

runCached(__filename.replace(/\.js$/, '.bundle.js'));
