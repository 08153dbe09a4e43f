// @ts-check
// Maps the counts that V8 left in the given folder back to gateway/, and writes the reports. See scripts/coverage.
// c8 cannot do this: in a bundle, it counts some functions that never ran as covered.
import { readFileSync } from 'node:fs';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { CoverageReport } from 'monocart-coverage-reports';

const DIST = `${pathToFileURL('dist').href}/`;

/** The page runs in Chromium, whose counts are not collected. */
const MEASURED = /^gateway\/(?!page\/).*(?<!\.d)\.ts$/;

const report = new CoverageReport({
  name: 'Holoseat',
  outputDir: 'build/coverage',
  reports: ['console-summary', 'v8', 'lcovonly'],
  entryFilter: ({ url }) => url.startsWith(DIST),
  // No file names its map, or Node would copy the map into the counts of every process.
  async onEntry(entry) {
    entry.sourceMap = JSON.parse(readFileSync(`${fileURLToPath(entry.url)}.map`, 'utf8'));
  },
  sourceFilter: (path) => MEASURED.test(path),
  all: 'gateway',
});
await report.addFromDir(process.argv[2] ?? '');
await report.generate();
console.log('Line by line: build/coverage/index.html');
