import { isDeepStrictEqual } from 'node:util';
import { startFeather } from '../rig/feather.js';
import { startGpio } from '../rig/gpio.js';
import { startGateway } from '../support/gateway.js';
import { needsRoot } from '../support/root.js';
import { until } from '../support/until.js';

export const AS_ROOT = needsRoot('to mount a stand-in for /sys/class/gpio');

/**
 * A whole Holoseat with nothing of ours faked: stand-in sysfs, onoff, the built gateway, a pty, the shipped firmware.
 * `start(args)` starts a gateway on it.
 */
export async function startUnit(t, gpioOptions) {
  const starting = [startFeather(), startGpio(gpioOptions)];
  // If one fails to start, the other would keep the test file from ending.
  t.teardown(async () => Promise.all((await Promise.allSettled(starting)).map(({ value }) => value?.stop())));
  const [feather, gpio] = await Promise.all(starting);
  return {
    feather,
    gpio,
    pc: feather.pc,
    start: (...args) => startGateway(t, ['--feather', feather.path, ...args], { prefix: gpio.prefix }),
    /** Waits until the PC sees just these keys down. */
    holds: (...keys) => until(() => isDeepStrictEqual(feather.pc.keys, keys), `the keys [${keys}]`),
  };
}

export const stateIs = (gateway, state) =>
  until(async () => (await gateway.get('/api/main/enabled')).state === state, `the state ${state}`);

export const cadenceNear = (gateway, rpm) =>
  until(
    async () => Math.abs((await gateway.get('/api/main/cadence')).cadence - rpm) <= Math.abs(rpm) / 20,
    `${rpm} rpm`,
  );
