// The unit is a keyboard. Here the browser's own keyboard plays its part, on a gateway that has no virtual Feather.
import { keys } from '../../support/clients.js';
import { startSimulator } from '../../support/gateway.js';
import { until } from '../../support/until.js';
import { becomes, button, card, field, group, openPage, sees, toggle } from '../browser.js';

export async function pedalKeys(t, browser) {
  const gateway = await startSimulator(t, ['--feather', 'none']);
  await gateway.api('PUT', '/api/configuration', { configuration: keys('ride', ['w', 'space']) });
  // Paused, the page's clock keeps a stroke and the news of it close together however slow the machine is.
  const page = await openPage(t, browser, gateway, { prepare: (opening) => opening.clock.install({ time: 0 }) });
  const editor = card(page, 'Edit profile');
  const name = field(editor, 'Name');
  const reverse = group(editor, 'Pedalling in reverse');
  // A rider stopped as it sets off coasts over one edge, and holds W at no cadence. A whole ride ends cleanly.
  await pedal(120);
  await until(async () => (await gateway.get('/api/main/cadence')).cadence > 100);
  await pedal(0);
  await page.getByRole('link', { name: 'Controls' }).click();
  await card(page, 'At start').waitFor();
  await page.locator('.toast').waitFor({ state: 'attached' });
  await page.clock.pauseAt((await page.evaluate(() => Date.now())) + 600_000);

  async function pedal(rpm) {
    await gateway.pedal(rpm);
    await page
      .locator('.held kbd')
      .first()
      .waitFor({ state: rpm ? 'attached' : 'detached' });
  }

  t.test('a stroke that comes before the news of it is taken back, and the rest never land', async (t) => {
    await name.fill('ab');
    await page.keyboard.press('ArrowLeft');
    await page.keyboard.down('w');
    t.equal(await name.inputValue(), 'awb');
    await pedal(120);
    await becomes(t, () => name.inputValue(), 'ab');
    await page.keyboard.down('w');
    await page.keyboard.type('x');
    t.equal(await name.inputValue(), 'axb');
    await sees(t, page, 'The pedals are holding W');
  });

  t.test('a held Space works no control', async (t) => {
    await toggle(card(page, 'At start'), 'Start enabled').press('Space');
    t.equal(await toggle(card(page, 'At start'), 'Start enabled').isChecked(), true);
    await pedal(0);
    await page.keyboard.up('w');
    await page.clock.runFor(400);
  });

  t.test("capture takes the rider's key and not the pedals'", async (t) => {
    await button(reverse, 'Press keys').click();
    await page.keyboard.press('w');
    await pedal(120);
    await page.clock.runFor(400);
    await page.keyboard.down('w');
    await page.keyboard.press('e');
    await page.clock.runFor(400);
    await becomes(t, () => reverse.locator('.keycap').allInnerTexts(), ['E']);
    await page.keyboard.up('w');
  });

  t.test('a list that was left in focus takes no stroke as a choice', async (t) => {
    await pedal(0);
    await page.clock.runFor(400);
    await field(reverse, 'Pick from a list').press('w');
    t.strictSame(await reverse.locator('.keycap').allInnerTexts(), ['E']);
  });

  t.test('at rest the same keys type as ever', async (t) => {
    await name.fill('');
    await page.keyboard.type('w w');
    t.equal(await name.inputValue(), 'w w');
  });
}
