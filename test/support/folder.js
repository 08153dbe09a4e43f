import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** An empty folder that goes when the process ends, after whatever used it has been stopped. */
export function tempFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'holoseat-'));
  folders.push(folder);
  return folder;
}

const folders = [];
process.on('exit', () => folders.forEach((folder) => rmSync(folder, { recursive: true, force: true })));
