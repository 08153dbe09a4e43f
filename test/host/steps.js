// What the scenes of both modes do and assert.
import { isDeepStrictEqual } from 'node:util';
import { startGpio } from '../rig/gpio.js';
import { needsRoot } from '../support/root.js';
import { until } from '../support/until.js';
import { DEVICE } from './linux.js';

/** Fresh options for each test, because tap writes a filter's verdict into them. */
export const asRoot = () => needsRoot('to mount a stand-in for /sys/class/gpio');
const SETTLE_LIMIT_MS = 10_000;

/** Asserts that `probe` comes to give `wanted`, and shows what it last gave if it never does. */
export async function comesTo(t, probe, wanted, message) {
  const end = performance.now() + SETTLE_LIMIT_MS;
  let found;
  await until(async () => isDeepStrictEqual((found = await probe()), wanted) || performance.now() > end);
  return t.strictSame(found, wanted, message);
}

export const side = (hid, ...actions) => ({ hid, responses: [{ triggerCadence: 0, actions }] });

/** `options` are those of each gateway. */
export function stepsOn({ linux, connect }, options = {}) {
  const holds = (t, ...keys) => comesTo(t, linux.keys, keys.sort(), `holds ${keys.join(' + ') || 'nothing'}`);
  const drivers = () => linux.sh(`for each in ${DEVICE}:*; do basename $(readlink $each/driver); done`);

  /** A gateway whose sensor is on the stand-in's pins. */
  async function startRide(t) {
    const gpio = await startGpio();
    const gateway = await connect(t, [], { ...options, prefix: gpio.prefix });
    t.teardown(() => gpio.stop());
    const configure = (forward, reverse) =>
      gateway.put('/api/configuration', { configuration: { name: 'test', forward, reverse } });
    return { gateway, configure, pedal: gpio.pedal };
  }

  /** A gateway whose simulated pad is passed through. */
  async function startPad(t) {
    const gateway = await connect(t, ['--simulate'], options);
    await gateway.put('/api/simulator', { cadence: 0 });
    await gateway.put('/api/steering', { joypad: { enabled: true } });
    // Otherwise the pedals would have the left stick's Y.
    const sides = { forward: side('keyboard', 'w'), reverse: side('keyboard', 's') };
    await gateway.put('/api/configuration', { configuration: { name: 'test', ...sides, joypad: { pedals: 'off' } } });
    return { gateway, press: (...pressed) => gateway.put('/api/simulator/joypad', { pressed }) };
  }

  return { holds, drivers, startRide, startPad };
}
