import { steppableClock } from '../support/clock.js';
import { startSimulator } from '../support/gateway.js';
import t from '../support/tap.js';
import { until } from '../support/until.js';

t.test('steps of the wall clock change nothing in a ride', async (t) => {
  const HOUR_MS = 3_600_000;
  const clock = steppableClock(24 * HOUR_MS);
  const gateway = await startSimulator(t, [], { env: clock.env });
  const showsTime = (ms) =>
    until(async () => Math.abs(Date.parse((await gateway.api('GET', '/api/ride')).headers.date) - ms) < HOUR_MS / 4);
  await showsTime(24 * HOUR_MS);
  await gateway.pedal(60);
  await gateway.holds('KeyW');
  const startMs = performance.now();
  await gateway.api('DELETE', '/api/ride');

  for (const wallMs of [Date.now(), Date.now() - HOUR_MS]) {
    clock.set(wallMs);
    await showsTime(wallMs);
    await until(async () => Math.abs((await gateway.get('/api/main/cadence')).cadence - 60) < 4);
    await gateway.holds('KeyW');
    const { movingMs } = await gateway.get('/api/ride');
    t.ok(movingMs > 0 && movingMs <= performance.now() - startMs, `the ride has lasted ${movingMs} ms`);
  }
  await gateway.pedal(0);
  await gateway.holds();
  t.fits(await gateway.get('/api/health'), { ok: true, link: { counters: { reconnects: 0 } } });
});
