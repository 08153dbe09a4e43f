// @ts-check
// Runs the given test files side by side. `node --test` would sort them by name, and leave a long one to end alone.
import { run } from 'node:test';
import { spec } from 'node:test/reporters';

/** Much of a test is waiting, so this many keep two cores busy. */
const AT_ONCE = 4;

/** Parts of the paths of the files that take longest, in the order in which they start. */
const LONGEST = ['/page/page.', '/lan/', '/update/', '/page/', '/cli/', '/client/', '/api/'];

/** @type {(file: string) => number} */
const rankOf = (file) => [...LONGEST, ''].findIndex((part) => file.includes(part));

const files = process.argv.slice(2).sort((a, b) => rankOf(a) - rankOf(b));
run({ files, concurrency: AT_ONCE })
  .on('test:fail', () => (process.exitCode = 1))
  .compose(new spec())
  .pipe(process.stdout);
