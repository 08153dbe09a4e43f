import { checkFeatures } from '#gateway/app/features.js';
import { startSimulator } from '../../support/gateway.js';
import t from '../../support/tap.js';
import { until } from '../../support/until.js';
import { withOldFeather } from './old-feather.js';

const first = await startSimulator(t);
const choose = (gateway, body, headers) => gateway.api('POST', '/api/usb', body, headers);

await t.test('a bad choice, or a guest, changes nothing', async (t) => {
  for (const body of [{ joypad: 'ps5' }, { joypad: true }, {}]) {
    t.fits(await choose(first, body), { status: 400, body: { field: 'joypad' } }, JSON.stringify(body));
  }
  t.fits(await choose(first, { joypad: 'xbox', rumble: true }), { status: 400, body: { field: 'rumble' } });
  t.equal((await choose(first, { joypad: 'xbox' }, { origin: 'http://localhost:5173' })).status, 401);
  t.strictSame(await first.get('/api/usb'), { joypad: 'hid' });
});

await t.test("the simulator's Feather becomes an Xbox pad, and still types", async (t) => {
  t.strictSame((await choose(first, { joypad: 'xbox' })).body, { joypad: 'xbox' });
  await until(async () => (await first.get('/api/simulator')).joypad === 'xbox');
  await first.pedal(60);
  await first.holds('KeyW');
  t.fits(await first.get('/api/health'), { ok: true, problems: [] });
  await first.stop();
});

await t.test('the choice outlasts a restart, and waits for firmware that has the mode', async (t) => {
  const { gateway, feather, flash } = await withOldFeather(t, { dataDir: first.dataDir });
  t.strictSame(await gateway.get('/api/usb'), { joypad: 'xbox' });
  const health = await gateway.get('/api/health');
  const problem = /needs firmware 1\.1\.0 or newer and the Feather has 1\.0\.0.*flash-feather/;
  t.fits(health, { ok: true, problems: [problem], usb: { ok: false, problems: [problem] } });
  t.fits(
    checkFeatures(health).filter(([verdict]) => verdict === 'FAIL'),
    [['FAIL', 'xbox', problem]],
    'the doctor says so too',
  );
  await choose(gateway, { joypad: 'hid' });
  t.strictSame((await gateway.get('/api/health')).problems, [], 'the default mode needs no newer firmware');

  await choose(gateway, { joypad: 'xbox' });
  flash('1.1.0');
  await until(() => feather.joypad === 'xbox');
  await until(async () => (await gateway.get('/api/health')).problems.length === 0);
});
