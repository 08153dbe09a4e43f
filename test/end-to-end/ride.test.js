// From edges on a pin to USB reports, on a kernel whose GPIO numbers start at 512.
import { GR8 } from '../rig/gpio.js';
import { KEY } from '../rig/pc.js';
import t from '../support/tap.js';
import { until } from '../support/until.js';
import { AS_ROOT, cadenceNear, startUnit, stateIs } from './unit.js';

const side = (hid, actions, more) => ({ hid, responses: [{ triggerCadence: 0, actions }], ...more });

t.test('a ride', AS_ROOT, async (t) => {
  const chips = [
    { ...GR8, base: 512 },
    { label: 'axp20x-gpio', base: 736, lines: 3 },
  ];
  const { feather, gpio, pc, start, holds } = await startUnit(t, { chips });
  const gateway = await start();
  await stateIs(gateway, 'enabled');

  const configure = async (forward, reverse) => {
    const { body } = await gateway.api('PUT', '/api/configuration', {
      configuration: { name: 'test', forward, reverse },
    });
    if (body.error) throw new Error(body.error);
  };
  /** Comes to rest, and gives the reports since the last time. */
  const rest = async () => {
    await gpio.pedal(0);
    await cadenceNear(gateway, 0);
    await until(() => pc.atRest);
    await feather.run(50);
    return pc.reports.splice(0);
  };
  const setOf = (reports, pick) => [...new Set(reports.map(pick))].sort();
  await rest();

  await t.test('forward is W and reverse is S, never both', async (t) => {
    await gpio.pedal(60);
    await Promise.all([holds(KEY.w), cadenceNear(gateway, 60)]);
    await gpio.pedal(-45);
    await Promise.all([holds(KEY.s), cadenceNear(gateway, -45)]);
    t.strictSame(
      setOf(await rest(), ({ keys }) => String(keys)),
      ['', `${KEY.s}`, `${KEY.w}`],
    );
  });

  await t.test('sprinting adds Shift to W', async (t) => {
    await gateway.api('PUT', '/api/forward/sprint', { device: 'keyboard', input: ['shift', 'w'], triggerCadence: 80 });
    for (const [rpm, keys] of [
      [50, [KEY.w]],
      [100, [KEY.w, KEY.shift]],
      [50, [KEY.w]],
    ]) {
      await gpio.pedal(rpm);
      await cadenceNear(gateway, rpm);
      await holds(...keys);
    }
    t.strictSame(
      setOf(await rest(), ({ keys }) => String(keys)),
      ['', `${KEY.w}`, `${KEY.w},${KEY.shift}`],
    );
  });

  await t.test('the mouse moves and clicks', async (t) => {
    await configure(side('mouse', ['move_up']), side('mouse', ['right']));
    await gpio.pedal(60);
    await until(() => pc.mouse.y < -100);
    await gpio.pedal(-60);
    await until(() => String(pc.mouse.buttons) === '2');
    t.strictSame([setOf(await rest(), ({ device }) => device), pc.mouse.x], [['mouse'], 0]);
  });

  await t.test("the joypad's stick follows the cadence", async (t) => {
    await configure(side('joypad', ['stick_up'], { fullCadence: 100 }), side('joypad', ['button16', 'dpad_down']));
    await gpio.pedal(50);
    await until(() => Math.abs(pc.joypad.axes.y / -32767 - 0.5) < 0.03, 'half a stick');
    await gpio.pedal(-50);
    await until(() => String(pc.joypad.buttons) === '16' && pc.joypad.hat === 4 && pc.joypad.axes.y === 0);
    t.strictSame(
      setOf(await rest(), ({ device }) => device),
      ['joypad'],
    );
  });

  await t.test('the button disables the keys but not the cadence, and enables them again', async (t) => {
    await gateway.api('PUT', '/api/configuration', { configuration: {} });
    await gpio.pedal(60);
    await holds(KEY.w);
    t.ok(feather.led);
    await feather.pressButton();
    await Promise.all([stateIs(gateway, 'disabled'), until(() => !feather.led && pc.atRest)]);
    pc.reports.length = 0;
    await gpio.pedal(90);
    await cadenceNear(gateway, 90);
    t.strictSame(pc.reports, []);
    await feather.pressButton();
    await Promise.all([stateIs(gateway, 'enabled'), until(() => feather.led), holds(KEY.w)]);
    await rest();
  });

  await t.test('holding the button while the LED blinks pairs, and does not toggle', async (t) => {
    const blinked = new Promise((resolve) => feather.once('led', resolve));
    const pairing = gateway.api('POST', '/api/pair', { name: 'phone' });
    await blinked;
    await feather.pressButton(3100);
    t.fits((await pairing).body, { token: /./ });
    t.fits(await gateway.get('/api/main/enabled'), { enabled: true });
  });

  await t.test('an unplugged Feather is disconnected, and returns to the newest settings', async (t) => {
    await gpio.pedal(60);
    await holds(KEY.w);
    await feather.setPlugged(false);
    await stateIs(gateway, 'disconnected');
    t.fits(await gateway.api('GET', '/api/health'), { status: 503, body: { error: /Feather does not answer/ } });
    await configure(side('keyboard', ['space']), side('keyboard', ['s']));
    await cadenceNear(gateway, 60);
    pc.reports.length = 0;
    await feather.setPlugged(true);
    await Promise.all([stateIs(gateway, 'enabled'), holds(KEY.space)]);
    t.notOk(pc.reports.some(({ keys }) => keys?.includes(KEY.w)));
  });

  await t.test('a clean stop lets go and puts the LED out', async (t) => {
    t.equal(await gateway.stop(), 0);
    await until(() => pc.atRest && !feather.led);
  });
});
