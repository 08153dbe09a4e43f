import { fileURLToPath } from 'node:url';
import { generateKeys } from '../appliance/bundle/keys.js';
import { buildBundle } from '../appliance/release/build.js';
import { readStaged, stage } from '../appliance/release/stage.js';
import { HoloseatError } from '../protocol/errors.js';
import { readArguments, required, runProgram } from './program.js';

/** This file runs as dist/bin/release.js. */
const PROJECT = fileURLToPath(new URL('../..', import.meta.url)).replace(/[\\/]$/, '');

const TEXT = { type: 'string' } as const;
const TARGET = { arch: TEXT, abi: TEXT, addons: TEXT };
const TARGET_USAGE = `
  --arch NAME    armhf for the CHIP Pro, arm64 or amd64 (default: this machine's)
  --addons DIR   add-ons compiled for it, laid out as in node_modules (default: build/addons/NAME)
  --abi N        the Node ABI they were compiled for (default: the number in DIR/abi)`;

const KEYGEN_USAGE = `
Usage: scripts/release keygen DIR

Writes DIR/release.key, which signs bundles and must stay secret, and DIR/release.pub, which boards trust.
An existing key is never overwritten.`;

const BUILD_USAGE = `
Usage: scripts/release build --key KEY --out FILE [options]

Builds the gateway and writes it as a signed bundle, with the version in package.json.
${TARGET_USAGE}
  --from DIR     sign a folder made by "stage" instead
  --system DIR   sign the whole system that scripts/build-image left in DIR instead: kernel, root, Node and gateway`;

const STAGE_USAGE = `
Usage: scripts/release stage --out DIR [options]

Writes the files of a release into a new folder, unsigned.
${TARGET_USAGE}`;

void runProgram('release', {
  keygen: {
    summary: 'Make a key pair',
    run(args) {
      const folder = required(readArguments(args, KEYGEN_USAGE, {}, 1).positionals[0], 'DIR');
      console.log(`wrote release.key and release.pub in ${folder}, fingerprint ${generateKeys(folder)}`);
    },
  },
  build: {
    summary: 'Make a signed bundle',
    run(args) {
      const { values } = readArguments(args, BUILD_USAGE, {
        key: TEXT,
        out: TEXT,
        from: TEXT,
        system: TEXT,
        ...TARGET,
      });
      const [key, out] = [required(values.key, '--key KEY'), required(values.out, '--out FILE')];
      if (values.from && (values.arch ?? values.abi ?? values.addons))
        throw new HoloseatError('invalid', 'a --from folder has its target already; drop --arch, --abi and --addons');
      if (values.system !== undefined && (values.from ?? values.arch ?? values.abi ?? values.addons))
        throw new HoloseatError('invalid', 'a --system is built already; drop --from, --arch, --abi and --addons');
      console.log(`wrote ${out}: ${buildBundle(PROJECT, { ...values, key, out })}`);
    },
  },
  stage: {
    summary: 'Make an unsigned release folder',
    run(args) {
      const { values } = readArguments(args, STAGE_USAGE, { out: TEXT, ...TARGET });
      const out = required(values.out, '--out DIR');
      stage(PROJECT, out, values);
      const { version, arch, abi } = readStaged(out);
      console.log(`staged ${version} for ${arch}, Node ABI ${abi}, in ${out}`);
    },
  },
});
