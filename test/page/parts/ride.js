import { setTimeout as sleep } from 'node:timers/promises';
import { keys, wsClient } from '../../support/clients.js';
import { becomes, button, card, fact, field, goTo, openPage, sees, toggle, watch } from '../browser.js';

export async function ride(t, browser, gateway) {
  const simulator = () => gateway.get('/api/simulator');
  // Painting the scene is costly, so only its own tests hold keys that move it.
  const configuration = keys('in place', ['e'], ['q']);
  configuration.forward.responses.push({ triggerCadence: 90, actions: ['shift', 'e'] });
  const walkInPlace = () => gateway.api('PUT', '/api/configuration', { configuration });
  await walkInPlace();
  const page = await openPage(t, browser, gateway);
  const panel = card(page, 'Simulator');
  const held = () => card(page, 'Holding').locator('kbd').allInnerTexts();
  const dial = (name) => card(page, 'Cadence').getByRole('img', { name }).waitFor();

  async function pose() {
    const [, metres, degrees] = /(\d+) m · heading (\d+)°/.exec(await panel.locator('figcaption').innerText());
    return { metres: Number(metres), degrees: Number(degrees) };
  }

  /** Whether the scene's picture stays the same for several frames. */
  async function standsStill() {
    const picture = () => panel.locator('canvas').evaluate((canvas) => canvas.toDataURL());
    const before = await picture();
    await sleep(200);
    return before === (await picture());
  }

  t.test('the slider pedals, and the dial, the keys, the totals and the graph follow', async (t) => {
    await dial('At rest');
    await field(panel, 'Pedal').fill('130');
    await dial(/^1[23]\d rpm forward$/);
    await becomes(t, held, ['Shift', 'E']);
    const [number, label] = await Promise.all(
      ['.number', '.scale:text-is("120")'].map((part) => page.locator(`.dial ${part}`).boundingBox()),
    );
    t.ok(label.x - (number.x + number.width) > label.height, 'three digits keep clear of the scale');
    await watch(async () => Number(await fact(page, 'Turns')) >= 2 && (await fact(page, 'Time')) !== '0:00');
    await page.getByRole('img', { name: /reaching 1\d\d rpm/ }).waitFor();
    await sees(t, card(page, /^Last/), 'Shift + E from 90');

    await field(panel, 'Pedal').fill('-45');
    await dial(/^4\d rpm reverse$/);
    await becomes(t, held, ['Q']);

    await button(panel, 'Stop').click();
    await dial('At rest');
    await sees(t, page, 'Nothing held');
    const { turns, averageRpm } = await gateway.get('/api/ride');
    await becomes(t, async () => [await fact(page, 'Turns'), await fact(page, 'Average rpm')], [
      `${turns}`,
      `${averageRpm}`,
    ]);
    await button(page, 'Start anew').click();
    await becomes(t, () => fact(page, 'Turns'), '0');
  });

  t.test('the arrow keys pedal and steer the scene', async (t) => {
    await gateway.api('POST', '/api/profiles/wasd/activate');
    const before = await pose();
    await page.keyboard.press('ArrowUp');
    await becomes(t, async () => (await simulator()).cadence, 15);
    await gateway.pedal(60);
    await watch(async () => (await pose()).metres > before.metres + 1);
    t.equal((await pose()).degrees, 0);

    await page.keyboard.down('ArrowRight');
    await watch(async () => (await pose()).degrees > 0);
    await gateway.holds('KeyD', 'KeyW');
    await page.keyboard.up('ArrowRight');
    await gateway.holds('KeyW');
  });

  t.test('the scene moves only by what the Feather gets', async (t) => {
    await becomes(t, standsStill, false);
    await toggle(page, 'Enable').click();
    await sees(t, page, 'Switched off');
    await becomes(t, standsStill, true);
    await dial(/rpm forward/);

    await button(panel, 'Press Enable').click();
    await becomes(t, () => toggle(page, 'Enable').isChecked(), true);
    await becomes(t, standsStill, false);

    await toggle(panel, 'Plugged in').click();
    await sees(t, page, 'Not connected to the PC');
    await becomes(t, standsStill, true);
    await goTo(page, 'Set-up');
    await sees(t, card(page, 'Health'), /does not answer; check its USB power/);
    await toggle(panel, 'Plugged in').click();
    await sees(t, card(page, 'Health'), 'The PC sees a keyboard');
  });

  t.test('opening the page and every tab of it changes nothing, so a held key stays', async (t) => {
    await page.close();
    await walkInPlace();
    await gateway.holds('KeyE');
    const watcher = wsClient(t, gateway.url);
    await watcher.greeted();
    const methods = new Set();
    const frames = new Set();
    const visitor = await openPage(t, browser, gateway, {
      prepare(opening) {
        opening.on('request', (request) => methods.add(request.method()));
        opening.on('websocket', (socket) =>
          socket.on('framesent', ({ payload }) => frames.add(JSON.parse(payload).event_name)),
        );
      },
    });
    for (const [tab, title] of [
      ['Controls', 'At start'],
      ['Steering', 'Joypad'],
      ['Set-up', 'Updates'],
    ]) {
      await goTo(visitor, tab);
      await card(visitor, title).waitFor();
    }
    frames.delete('get_cadence');
    t.strictSame([[...methods], [...frames]], [['GET'], ['subscribe']]);
    t.strictSame(
      (await watcher.settled()).filter(([name]) => name !== 'cadence'),
      [],
    );
    await gateway.holds('KeyE');
    await gateway.pedal(0);
  });
}
