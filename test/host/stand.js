import { resolve } from 'node:path';
import { startFeather } from '../rig/feather.js';
import { startGateway } from '../support/gateway.js';
import { until } from '../support/until.js';
import { startLinux } from './linux.js';

/** npm runs a script in the project's root, wherever it was typed. */
export const asTyped = (path) => resolve(process.env.INIT_CWD ?? '', path);

/** The firmware on the guest's USB, with its input devices open. FIRMWARE names an ELF file to run in its place. */
export async function startStand(t) {
  const { FIRMWARE } = process.env;
  const feather = await startFeather({ ownHost: false, elf: FIRMWARE ? asTyped(FIRMWARE) : undefined });
  const linux = await startLinux(t, feather);
  t.teardown(() => feather.stop());
  const devices = await linux.open();

  /** Starts the built gateway, and waits until it has its sensor and the Feather. */
  async function connect(t, args, options) {
    const gateway = await startGateway(t, ['--feather', feather.path, ...args], options);
    await until(async () => (await gateway.get('/api/health')).ok, 'a healthy gateway');
    gateway.put = async (path, body) => {
      const { error } = (await gateway.api('PUT', path, body)).body;
      if (error) throw new Error(`PUT ${path}: ${error}`);
    };
    return gateway;
  }
  return { feather, linux, devices, connect };
}
