import { setTimeout as sleep } from 'node:timers/promises';
import t from 'tap';
import { startSimulator } from '../support/gateway.js';
import { wsClient } from '../support/clients.js';
import { until } from '../support/until.js';
import { becomes, button, card, fact, field, goTo, openPage, sees, startBrowser, toggle } from './browser.js';

const [browser, gateway] = await Promise.all([startBrowser(t), startSimulator(t)]);
const simulator = () => gateway.get('/api/simulator');
await gateway.api('POST', '/api/profiles/walk-and-sprint/activate');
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
  await becomes(t, held, ['Shift', 'W']);
  await until(async () => Number(await fact(page, 'Turns')) >= 2 && (await fact(page, 'Time')) !== '0:00');
  await page.getByRole('img', { name: /reaching 1\d\d rpm/ }).waitFor();
  await sees(t, card(page, /^Last/), 'Shift + W from 90');

  await field(panel, 'Pedal').fill('-45');
  await dial(/^4\d rpm reverse$/);
  await becomes(t, held, ['S']);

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
  const before = await pose();
  await page.keyboard.press('ArrowUp');
  await becomes(t, async () => (await simulator()).cadence, 15);
  await gateway.pedal(60);
  await until(async () => (await pose()).metres > before.metres + 1);
  t.equal((await pose()).degrees, 0);

  await page.keyboard.down('ArrowRight');
  await until(async () => (await pose()).degrees > 0);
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
  await gateway.holds('KeyW');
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
  t.same([[...methods], [...frames]], [['GET'], ['subscribe']]);
  t.same(
    (await watcher.settled()).filter(([name]) => name !== 'cadence'),
    [],
  );
  await gateway.holds('KeyW');
});

t.test('the pad and the camera are set up, and bound in the profile', async (t) => {
  await gateway.pedal(0);
  await goTo(page, 'Steering');
  await toggle(card(page, 'Joypad'), 'On').click();
  await sees(t, card(page, 'Joypad'), 'Connected');
  await gateway.api('PUT', '/api/simulator/joypad', { pressed: ['button3'] });
  await sees(t, card(page, 'Joypad'), 'Button 3');

  const form = card(page, 'Steering in this profile');
  await button(form, '+ Add a binding').click();
  await field(form.getByRole('group', { name: 'binding 1' }), 'Pick from a list').selectOption('Space');
  await field(form.getByRole('group', { name: 'Key for left' }), 'Pick from a list').selectOption('KeyQ');
  await button(form, 'Apply').click();
  await gateway.holds('Space');
  await field(panel, 'Lean').fill('-30');
  await gateway.holds('KeyQ', 'Space');

  const camera = card(page, 'Lean to steer');
  await sees(t, camera, /Leaning \d+% left/);
  await button(camera, 'Take this as upright').click();
  await gateway.holds('Space');
  await field(camera, 'Camera stands').selectOption('Behind');
  await button(camera, 'Save').click();
  await becomes(t, async () => (await gateway.get('/api/steering')).camera.position, 'behind');
});
