import { startSimulator } from '../../support/gateway.js';
import { until } from '../../support/until.js';
import { becomes, button, card, downloadBy, fact, field, openPage, remarkOn, sees, watch } from '../browser.js';

export async function setup(t, browser) {
  const gateway = await startSimulator(t, ['--debug', '--pulses-per-turn', '12']);
  const page = await openPage(t, browser, gateway, { tab: 'setup' });

  async function stop() {
    await gateway.pedal(0);
    await gateway.holds();
  }

  const wizard = card(page, 'Calibration');
  const press = (name) => button(wizard, name).click();
  const turns = async () => (await gateway.get('/api/simulator')).turns;

  /** Pedals backward, as the virtual ring sees it, for a few turns. */
  async function count() {
    const before = await turns();
    await gateway.pedal(-200);
    await until(async () => (await turns()) - before >= 4);
    await stop();
    // The simulator gives only whole turns.
    await field(wizard, 'Turns you made').fill(String((await turns()) - before));
    await press('Done');
  }

  t.test('the rider chooses the kind and pins, and a pin that cannot be had is named', async (t) => {
    await wizard.getByText('Choose the sensor and its pins').click();
    await field(wizard, 'Kind of sensor').selectOption({ label: 'Reed switch' });
    await field(wizard, 'Speed pin').fill('PG3');
    await press('Save the sensor');
    await sees(t, wizard, 'Cannot be PG3: the console needs it');
    await field(wizard, 'Speed pin').fill(' PB2 ');
    await field(wizard, 'Pulses a turn').fill('1');
    await press('Save the sensor');
    await sees(t, wizard, 'The sensor is saved');
    await sees(t, wizard, 'started with --pulses-per-turn 12');
    t.fits(await gateway.get('/api/sensor'), { kind: 'reed', speedPin: 'PB2', pulsesPerTurn: 1 });
  });

  t.test('calibration finds the kind and the direction', async (t) => {
    await press('Calibrate');
    await press('Start counting');
    await field(wizard, 'Turns you made').fill('7');
    await gateway.api('PUT', '/api/sensor', { kind: 'tle4966', pulsesPerTurn: 3 });
    await sees(t, wizard, 'set from elsewhere during the count');

    await press('Calibrate');
    await press('Start counting');
    t.equal(await field(wizard, 'Turns you made').inputValue(), '10');
    await press('Done');
    await sees(t, wizard, 'No pulse came on the speed pin PB2');
    await count();
    await becomes(t, () => fact(wizard, 'Direction'), 'Inverted');
    const pulsesPerTurn = Number(await fact(wizard, 'Pulses a turn'));
    t.ok(pulsesPerTurn >= 9 && pulsesPerTurn <= 15, `${pulsesPerTurn} is near 12`);
    await press('Save');
    await sees(t, wizard, 'Calibrated and saved');
    t.fits(await gateway.get('/api/sensor'), { kind: 'tle4966', pulsesPerTurn, invertDirection: true });
    await gateway.api('PUT', '/api/sensor', { pulsesPerTurn: 12, invertDirection: false });
  });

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
