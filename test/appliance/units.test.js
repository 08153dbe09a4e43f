import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { tempFolder } from '../support/folder.js';
import t from '../support/tap.js';

for (const unit of [
  'systemd/holoseat.service',
  'systemd/holoseat-bluetooth.service',
  'systemd/appliance/holoseat-wifi.service',
]) {
  t.test(`systemd rates ${unit} 3.0 or lower`, async (t) => {
    const { stdout, stderr } = spawnSync('systemd-analyze', ['security', '--offline=yes', unit], { encoding: 'utf8' });
    const rating = /Overall exposure level for .*: ([\d.]+)/.exec(stdout)?.[1];
    t.ok(Number(rating) <= 3, `it is ${rating}`);
    t.notMatch(stderr, unit, 'and has no complaint about it');
  });
}

t.test('udev gives the gateway joypads, and never a keyboard', async (t) => {
  const isJoypad = (hex) => {
    const path = join(tempFolder(), 'report_descriptor');
    writeFileSync(path, Buffer.from(hex.replaceAll(' ', ''), 'hex'));
    return spawnSync('systemd/holoseat-is-joypad', [path]).status === 0;
  };
  const axes = '09 30 09 31 15 00 26 ff 00 75 08 95 02 81 02 c0';
  const keyboard = '05 01 09 06 a1 01 05 07 19 e0 29 e7 75 01 95 08 81 02 c0';
  t.ok(isJoypad(`05 01 09 05 a1 01 ${axes}`), 'a gamepad');
  t.ok(isJoypad(`06 00 ff 09 01 a1 01 c0 05 01 0a 04 00 85 02 a1 01 ${axes}`), "a joystick after a maker's collection");
  t.notOk(isJoypad(`05 01 09 02 a1 01 ${axes}`), 'a mouse');
  t.notOk(isJoypad(keyboard), 'a keyboard');
  t.notOk(isJoypad(`05 01 09 05 a1 01 ${axes} ${keyboard}`), 'a keyboard that is also a pad');
});
