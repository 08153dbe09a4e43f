import { KEY } from '../../rig/pc.js';
import { eventually } from '../machine.js';
import { FUNCTION } from '../pins.js';
import { bytesOf, gatewayPid, mib } from './boot.js';

const RIDE_LIMIT_MS = 120_000;

/** Pedals until the PC sees `key` and nothing else, then rests until it has let go. */
export async function pedalTo(machine, cadenceRpm, key) {
  const { pc } = machine.feather;
  const before = pc.reports.length;
  const pressed = () => pc.reports.slice(before).some(({ keys }) => keys?.join() === String(key));
  await machine.pins.whilePedalling(cadenceRpm, () => eventually(`key ${key}`, pressed, RIDE_LIMIT_MS));
  await eventually('the release', () => pc.atRest, RIDE_LIMIT_MS);
}

/** Ask before pedalling, which would make the gateway notice a deaf pin and fix it. */
export async function pinsAreArmed(t, machine, message) {
  t.strictSame(await machine.pins.functions(), { speed: FUNCTION.interrupt, direction: FUNCTION.input }, message);
}

export async function pairing(t, machine) {
  t.equal((await machine.api('GET /api/wifi')).status, 401, 'a stranger may not see the Wi-Fi settings');

  const { feather } = machine;
  let changes = 0;
  feather.on('led', () => changes++);
  machine.token = await eventually('a token', async () => {
    changes = 0;
    const answer = machine.api('POST /api/pair', { name: 'test' });
    await Promise.race([answer, eventually('the LED to blink', () => changes > 1)]);
    await feather.pressButton(3200);
    return (await answer).body.token;
  });
  t.equal((await machine.api('GET /api/access')).body.role, 'trusted', 'holding the button pairs');
}

export async function pedals(t, machine) {
  const interrupts = async () => Number(/\d+: +(\d+)/.exec(await machine.run('grep gpiolib /proc/interrupts'))[1]);
  await pinsAreArmed(t, machine, 'PG13 has its interrupt function, and PE0 is an input');
  const before = await interrupts();
  await t.resolves(pedalTo(machine, 40, KEY.w), 'pedalling forward holds W, and resting lets go');
  await t.resolves(pedalTo(machine, -40, KEY.s), 'pedalling back holds S');
  t.ok((await interrupts()) > before, 'through interrupts of the GPIO driver');

  const cadence = async () => (await machine.api('GET /api/main/cadence')).body.cadence > 0;
  await t.resolves(
    machine.pins.whilePedalling(40, () => eventually('cadence', cadence, RIDE_LIMIT_MS)),
    'the API shows the cadence',
  );
  await eventually('the release', () => machine.feather.pc.atRest);

  const memory = await machine.run(`cat /proc/${await gatewayPid(machine)}/status /proc/meminfo`);
  for (const name of ['VmRSS', 'RssAnon', 'VmHWM', 'MemAvailable']) {
    t.comment(`${name}: ${mib(bytesOf(name, memory))}`);
  }
}
