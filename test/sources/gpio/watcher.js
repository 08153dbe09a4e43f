// The sensor alone, as a child process that can join the stand-in's mounts.
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { GpioSensor } from '#gateway/sources/gpio/gpio.js';

/** The stand-in has no permissions. This refuses the first `asks` for them after each export of the speed pin. */
function playSlowUdev(asks) {
  const { accessSync, writeFileSync } = fs;
  let left = 0;
  fs.writeFileSync = (path, text) => {
    if (path.endsWith('/export') && text === speed) left = asks;
    writeFileSync(path, text);
  };
  fs.accessSync = (path, mode) => {
    if (left-- > 0) throw Object.assign(new Error('not yet'), { code: 'EACCES' });
    accessSync(path, mode);
  };
  syncBuiltinESMExports();
}

const [speed, direction, checkMs, refusals] = process.argv.slice(2);
if (Number(refusals)) playSlowUdev(Number(refusals));
const sensor = new GpioSensor({ speed, direction }, Number(checkMs));
process.on('disconnect', () => sensor.stop());
await sensor.start({
  onSample: (sample) => process.send({ sample }),
  onStatus: () => process.send({ status: sensor.status() }),
});
