// The sensor alone, as a child process that can join the stand-in's mounts.
import { GpioSensor } from '#gateway/sources/gpio/gpio.js';

const [speed, direction, checkMs] = process.argv.slice(2);
const sensor = new GpioSensor({ speed, direction }, Number(checkMs));
process.on('disconnect', () => sensor.stop());
await sensor.start({
  onSample: (sample) => process.send({ sample }),
  onStatus: () => process.send({ status: sensor.status() }),
});
