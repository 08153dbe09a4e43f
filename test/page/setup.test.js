import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { measure } from '#gateway/page/setup/measure.js';
import { tempFolder } from '../support/folder.js';
import { startGateway, startSimulator } from '../support/gateway.js';
import { until } from '../support/until.js';
import { becomes, button, card, downloadBy, fact, field, openPage, remarkOn, sees, startBrowser } from './browser.js';

const [browser, gateway] = await Promise.all([
  startBrowser(t),
  startSimulator(t, ['--debug', '--pulses-per-turn', '2']),
]);
const page = await openPage(t, browser, gateway, { tab: 'setup' });

t.test('calibration mends a wrong direction and pulse count', async (t) => {
  await gateway.api('PUT', '/api/sensor', { pulsesPerTurn: 3, invertDirection: true });
  const wizard = card(page, 'Calibration');
  const turns = async () => (await gateway.get('/api/simulator')).turns;
  async function stop() {
    await gateway.pedal(0);
    await gateway.holds();
  }
  await becomes(t, () => fact(wizard, 'Direction'), 'Inverted');
  await button(wizard, 'Calibrate').click();
  await button(wizard, 'Next').click();
  await sees(t, wizard, 'no steady pedalling yet');
  await gateway.pedal(120);
  await sees(t, wizard, 'The sensor sees you');
  await stop();

  await button(wizard, 'Start counting').click();
  await button(wizard, 'Done').click();
  await sees(t, wizard, /^Cannot be 10: the sensor saw \d pulses/);
  const before = await turns();
  await gateway.pedal(200);
  await until(async () => (await turns()) - before >= 8);
  await stop();
  await field(wizard, 'Turns you made').fill(String((await turns()) - before));
  await button(wizard, 'Done').click();
  await button(wizard, 'Save').click();
  await sees(t, wizard, 'Calibrated and saved');
  t.same(await gateway.get('/api/sensor'), { pulsesPerTurn: 2, invertDirection: false });
});

t.test('a count allows for missed edges and reed switches, and doubts or refuses a poor one', async (t) => {
  const after = (edges, edgesDirectionHigh, missed = 0, kind = 'tle4966') => ({
    kind,
    counters: { edges, edgesDirectionHigh, missed },
  });
  const count = (...reading) => measure(after(0, 0), after(...reading), 10);
  t.strictSame(count(340, 3, 20), { settings: { pulsesPerTurn: 18, invertDirection: true } });
  t.strictSame(count(20, 0, 0, 'reed'), { settings: { pulsesPerTurn: 2, invertDirection: false } });
  t.equal(count(368, 368).doubtful, 18.4);
  t.throws(() => count(360, 200), /went both ways/);
});

t.test('the ring shows a weak or missing magnet, and the trace downloads', async (t) => {
  const ring = card(page, 'Magnet ring');
  let edges;
  // The virtual ring has no faults; the cadence engine's tests show that real ones give such figures.
  await page.route('**/api/sensor/ring', (route) => route.fulfill({ json: { edges } }));
  edges = [1, 1, 0.5, 0.6, 1, 1, 1, 1];
  await sees(t, ring, 'Weak signal from 1 magnet');
  edges = [1, 1, 0.5, 0.6, 1, 0, 0.1, 1];
  await sees(t, ring, 'No signal from 1 magnet');
  t.same([await ring.locator('.weak').count(), await ring.locator('.missing').count()], [2, 2]);
  await page.unroute('**/api/sensor/ring');

  const { text } = await downloadBy(button(ring, 'Download trace'));
  t.match(text, /^time,speed,direction\n.+\n/);
  t.equal(text, await gateway.get('/api/sensor/trace'));
});

t.test('the monitor shows traffic and sends messages', async (t) => {
  const monitor = card(page, 'Message monitor');
  await gateway.api('PUT', '/api/main/enabled', { enabled: false });
  await sees(t, monitor, '← enabled {"state":"disabled"}');
  await button(monitor, 'Send').click();
  await sees(t, monitor, /← reply .*"swVer"/);
  await field(monitor, 'Message').fill('{oops');
  await button(monitor, 'Send').click();
  t.match(await until(() => remarkOn(field(monitor, 'Message'))), /not valid JSON/);
});

t.test('a real unit has no simulator and no monitor, and tells its troubles', async (t) => {
  const dataDir = tempFolder();
  writeFileSync(join(dataDir, 'profiles.json'), Buffer.alloc(64));
  const unit = await startGateway(t, ['--feather', 'none', '--speed-pin', 'nochip:1'], { dataDir });
  const { sensor, storage } = await unit.get('/api/health');
  const real = await openPage(t, browser, unit, { tab: 'setup' });
  await sees(t, card(real, 'Health'), sensor.problem);
  await sees(t, real.locator('.notices'), storage.problems[0]);
  await sees(t, card(real, 'Magnet ring'), 'Pedal a few turns');
  t.same([await card(real, 'Simulator').count(), await card(real, 'Message monitor').count()], [0, 0]);
});
