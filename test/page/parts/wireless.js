import { holdPort } from '../../features/trainer/game.js';
import { violations } from '../axe.js';
import { becomes, button, card, fact, field, goTo, openPage, sees, toggle } from '../browser.js';

export async function wireless(t, browser, gateway) {
  const page = await openPage(t, browser, gateway, { tab: 'setup' });
  const chooser = card(page, 'Wireless sensor');
  const name = '<img src=x>';
  const json = { devices: [{ kind: 'trainer', device: 'simulator', name }], problems: [] };
  await page.route('**/api/sensor/nearby', (route) => route.fulfill({ json }));
  await button(chooser, 'Search').click();
  await sees(t, chooser, name);
  await button(chooser, `Use ${name}`).click();
  await sees(t, chooser, 'Connected to Virtual bike');
  t.equal(await card(page, /Calibration|Magnet ring/).count(), 0);

  await gateway.pedal(80);
  await goTo(page, 'Ride');
  const bike = card(page, 'From the bike');
  await becomes(t, async () => (await fact(bike, 'Watts')) > 0 && (await fact(bike, 'Heart rate')) > 0, true);
  await bike.getByRole('slider', { name: 'Resistance' }).fill('100');
  await becomes(t, () => gateway.get('/api/resistance'), { resistance: 100 });
  await gateway.api('PUT', '/api/resistance', { resistance: 0 });
  await becomes(t, () => bike.getByRole('slider').inputValue(), '0');
  t.strictSame(await violations(page, ['aside']), []);
  await gateway.pedal(0);

  const { port, release } = await holdPort();
  await release();
  await goTo(page, 'Set-up');
  await chooser.getByText("Type a trainer's address").click();
  await field(chooser, 'Address').fill(` 127.0.0.1:${port} `);
  await button(chooser, 'Use this trainer').click();
  await sees(t, chooser, `Waiting for 127.0.0.1:${port}; pedal to wake it`);
  t.equal(await page.getByText('From the bike').count(), 0);
  await becomes(t, () => toggle(page, 'Smart bike').isChecked(), false);
  await toggle(page, 'Smart bike').click();
  await sees(t, chooser, 'Connected to Virtual bike');
  await button(chooser, 'Use the wired ring').click();
  await card(page, 'Calibration').waitFor();
  t.fits(await gateway.get('/api/sensor'), { kind: 'tle4966' });
}
