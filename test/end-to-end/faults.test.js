import { KEY } from '../rig/pc.js';
import t from '../support/tap.js';
import { until } from '../support/until.js';
import { AS_ROOT, cadenceNear, startUnit, stateIs } from './unit.js';

t.test('with the gateway frozen or killed, the PC sees the key released within 500 ms', AS_ROOT, async (t) => {
  const { feather, gpio, pc, start, holds } = await startUnit(t);
  const gateway = await start();
  await gpio.pedal(40);

  /** Freezes the gateway with W down, and gives the emulated time. A loaded machine can let go of W just before. */
  const freeze = () =>
    until(async () => {
      gateway.child.kill('SIGCONT');
      await holds(KEY.w);
      gateway.child.kill('SIGSTOP');
      await feather.run(10);
      return pc.keys.length > 0 && feather.emulatedMs - 10;
    });
  const releasedAfter = async (sinceMs) => {
    await feather.run(600);
    t.strictSame(pc.keys, []);
    const delayMs = pc.reports.at(-1).emulatedMs - sinceMs;
    t.ok(delayMs <= 500, `released after ${delayMs.toFixed()} ms of emulated time`);
  };

  await releasedAfter(await freeze());
  // Long enough for its ticket to run out.
  await feather.run(1000);
  const killedMs = await freeze();
  await gateway.stop('SIGKILL');
  await releasedAfter(killedMs);

  await feather.pressButton();
  const next = await start();
  await holds(KEY.w);
  t.fits(await next.get('/api/main/enabled'), { enabled: true }, 'its successor takes the pins, not the old press');
});

t.test('a second gateway that cannot start leaves the pins to the first', AS_ROOT, async (t) => {
  const { gpio, start, holds } = await startUnit(t);
  const { port } = new URL((await start()).url);
  await t.rejects(start('--port', port), /the port is in use/);
  await gpio.pedal(60);
  await holds(KEY.w);
});

t.test('a busy pin is named while the network stays up, and used once it is free', AS_ROOT, async (t) => {
  const { gpio, start, holds } = await startUnit(t);
  await gpio.setBusy(gpio.directionPin, true);
  const gateway = await start();
  t.fits(await gateway.api('GET', '/api/health'), { status: 503, body: { error: /direction pin PE0: it is busy/ } });
  t.match(gateway.output, /PE0: it is busy/);
  await gpio.setBusy(gpio.directionPin, false);
  await gpio.pedal(-60);
  await holds(KEY.s);
  await until(async () => (await gateway.get('/api/health')).ok);
});

t.test('a missing pin is named while the network stays up', AS_ROOT, async (t) => {
  const { start } = await startUnit(t);
  const gateway = await start('--speed-pin', '400');
  t.fits(await gateway.api('GET', '/api/health'), { status: 503, body: { error: /speed pin 400: there is no such/ } });
  await stateIs(gateway, 'enabled');
});

t.test('a reed switch on line 17 of another chip is always forward', AS_ROOT, async (t) => {
  const chips = [{ label: 'pinctrl-bcm2711', base: 512, lines: 58 }];
  const { gpio, pc, start, holds } = await startUnit(t, { chips, speedPin: 529, pulsesPerTurn: 4 });
  const gateway = await start('--speed-pin', 'pinctrl-bcm2711:17', '--direction-pin', 'none', '--pulses-per-turn', '4');
  await gpio.pedal(-75);
  await Promise.all([holds(KEY.w), cadenceNear(gateway, 75)]);
  await gpio.pedal(0);
  await Promise.all([holds(), cadenceNear(gateway, 0)]);
  t.notOk(pc.reports.some(({ keys }) => keys?.includes(KEY.s)));
});
