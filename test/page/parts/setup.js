import { measure } from '#gateway/page/setup/measure.js';
import { startSimulator } from '../../support/gateway.js';
import { until } from '../../support/until.js';
import { becomes, button, card, downloadBy, fact, field, openPage, remarkOn, sees, watch } from '../browser.js';

export async function setup(t, browser) {
  const gateway = await startSimulator(t, ['--debug', '--pulses-per-turn', '2']);
  const page = await openPage(t, browser, gateway, { tab: 'setup' });

  async function stop() {
    await gateway.pedal(0);
    await gateway.holds();
  }

  t.test('calibration fixes a wrong direction and pulse count', async (t) => {
    await gateway.api('PUT', '/api/sensor', { pulsesPerTurn: 3, invertDirection: true });
    const wizard = card(page, 'Calibration');
    const turns = async () => (await gateway.get('/api/simulator')).turns;
    await becomes(t, () => fact(wizard, 'Direction'), 'Inverted');
    await button(wizard, 'Calibrate').click();
    await button(wizard, 'Next').click();
    await sees(t, wizard, 'no steady pedalling yet');
    await gateway.pedal(200);
    await button(wizard, 'Start counting').click();
    await field(wizard, 'Turns you made').fill('7');
    await gateway.api('PUT', '/api/sensor', { pulsesPerTurn: 4 });
    await sees(t, wizard, 'set from elsewhere during the count');

    await button(wizard, 'Calibrate').click();
    await sees(t, wizard, 'The sensor sees you');
    await stop();
    await button(wizard, 'Start counting').click();
    t.equal(await field(wizard, 'Turns you made').inputValue(), '10');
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
    t.strictSame(await gateway.get('/api/sensor'), { pulsesPerTurn: 2, invertDirection: false });
  });

  t.test(
    'a count allows for missed edges, a pedal brought back and reed switches, and doubts or refuses a poor one',
    async (t) => {
      const after = (edges, edgesDirectionHigh, missed = 0, kind = 'tle4966') => ({
        kind,
        counters: { edges, edgesDirectionHigh, missed },
      });
      const count = (...reading) => measure(after(0, 0), after(...reading), 10);
      t.strictSame(count(346, 3, 20), { settings: { pulsesPerTurn: 18, invertDirection: true } });
      t.strictSame(count(20, 0, 0, 'reed'), { settings: { pulsesPerTurn: 2, invertDirection: false } });
      t.strictSame(count(378, 369), { settings: { pulsesPerTurn: 18, invertDirection: false } });
      t.equal(count(368, 368).doubtful, 18.4);
      t.throws(() => count(360, 200), /went both ways/);
    },
  );

  t.test('the ring shows a weak or missing magnet, and the trace downloads', async (t) => {
    const ring = card(page, 'Magnet ring');
    let edges;
    // The virtual ring has no faults; the cadence engine's tests show that real ones give such figures.
    await page.route('**/api/sensor/ring', (route) => route.fulfill({ json: { edges } }));
    edges = [1, 1, 0.5, 0.6, 1, 1, 1, 1];
    await gateway.pedal(120);
    await sees(t, ring, 'Weak signal from 1 magnet');
    edges = [1, 1, 0.5, 0.6, 1, 0, 0.1, 1];
    await sees(t, ring, 'No signal from 1 magnet');
    t.strictSame([await ring.locator('.weak').count(), await ring.locator('.missing').count()], [2, 2]);
    await page.unroute('**/api/sensor/ring');
    await stop();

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
    t.match(await watch(() => remarkOn(field(monitor, 'Message'))), /not valid JSON/);
  });
}
