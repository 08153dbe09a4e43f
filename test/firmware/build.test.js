// `npm run firmware` as a maker runs it, in a copy of the sources where nothing is built.
import { execFile } from 'node:child_process';
import { cpSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { promisify } from 'node:util';
import { ROOT } from '../rig/build.js';
import { tempFolder } from '../support/folder.js';
import t from '../support/tap.js';

const cwd = tempFolder();
for (const name of ['package.json', 'coprocessor']) {
  cpSync(join(ROOT, name), join(cwd, name), { recursive: true, filter: (path) => basename(path) !== 'build' });
}
const build = (settings) =>
  promisify(execFile)('npm', ['run', 'firmware'], { cwd, env: { ...process.env, ...settings } });

/** The id in the device descriptor of the image that would be flashed. */
function usbIdOfImage() {
  const records = readFileSync(join(cwd, 'coprocessor/build/holoseat.hex'), 'latin1').trim().split(/\s+/);
  const image = Buffer.from(records.map((record) => record.slice(9, -2)).join(''), 'hex');
  const descriptor = image.subarray(image.indexOf('12010002ef020140', 'hex'));
  return [8, 10].map((offset) => descriptor.readUInt16LE(offset));
}

t.test('it makes the image, and makes it again for another USB id', async (t) => {
  const { stdout, stderr } = await build();
  t.match(stdout, /\d+ of 28672 bytes of flash/);
  t.notMatch(stderr, /warning/);
  t.strictSame(usbIdOfImage(), [0x239a, 0x800c]);
  await build({ USB_VID: '0x1209', USB_PID: '0xB058' });
  t.strictSame(usbIdOfImage(), [0x1209, 0xb058]);
});

t.test('it names a USB id that is no number, and tools that are missing', async (t) => {
  await t.rejects(build({ USB_PID: 'B058' }), { stderr: /USB_PID is "B058".*0x800C/ });
  await t.rejects(build({ ARDUINO: tempFolder() }), { stderr: /apt-get install gcc-avr avr-libc arduino-core-avr/ });
});
