import { keys } from '../../support/clients.js';
import { startSimulator } from '../../support/gateway.js';
import {
  becomes,
  button,
  card,
  chooseFile,
  downloadBy,
  fact,
  field,
  goTo,
  group,
  openPage,
  remarkOn,
  sees,
  toggle,
} from '../browser.js';

const HTML = '<img src=x onerror=alert(1)>/"&amp;';

export async function controls(t, browser) {
  let gateway = await startSimulator(t);
  const page = await openPage(t, browser, gateway, { tab: 'controls' });
  const [profiles, editor] = [card(page, 'Profiles'), card(page, 'Edit profile')];
  const response = (number, side = 'Pedalling forward') => group(group(editor, side), `response ${number}`);
  const live = async () => (await gateway.get('/api/configuration')).configuration;
  const standing = () => Promise.all(['Live now', 'Saved', 'Starts with'].map((name) => fact(profiles, name)));

  t.test('a profile is chosen from the list', async (t) => {
    await button(profiles, 'Use arrows').click();
    await becomes(t, standing, ['arrows', 'Built in', 'wasd']);
    t.equal((await live()).name, 'arrows');
  });

  t.test('toggles, taps and a throttle are set up in words', async (t) => {
    await toggle(response(1), 'Tap to start and stop').click();
    await field(group(response(1), 'Tap to stop'), 'Pick from a list').selectOption('Space');
    const reverse = group(editor, 'Pedalling in reverse');
    await field(reverse, 'Device').selectOption('Joypad');
    await field(reverse, 'Pick from a list').selectOption('Left trigger');
    await field(reverse, 'While pedalling').selectOption('Tap it twice a turn');
    await field(reverse, 'Start at %').fill('95');
    await button(editor, 'Apply').click();
    await becomes(t, () => remarkOn(field(reverse, 'Start at %')), 'Must be at most 90, not 95.');
    await field(reverse, 'Start at %').fill('24');
    await button(editor, 'Apply').click();
    await becomes(t, live, {
      name: 'arrows',
      forward: {
        hid: 'keyboard',
        responses: [{ triggerCadence: 0, actions: [], onEnter: ['up'], onLeave: ['up', 'Space'] }],
      },
      reverse: {
        hid: 'joypad',
        responses: [{ triggerCadence: 0, actions: ['stick_down', 'left_trigger'], tapsPerTurn: 2 }],
        minDeflection: 24,
      },
    });
    await sees(t, profiles, 'Forward: tap R to start and stop');
    const spareWidth = await field(reverse, 'Pick from a list').evaluate((list) => {
      const { width } = list.getBoundingClientRect();
      list.style.cssText = 'width: auto; field-sizing: content';
      const needed = list.getBoundingClientRect().width;
      list.style.cssText = '';
      return width - needed;
    });
    t.ok(spareWidth >= 0, 'the list shows all of "Add…"');

    await toggle(response(1), 'Tap to start and stop').click();
    await field(reverse, 'While pedalling').selectOption('Hold it down');
    await field(reverse, 'Start at %').fill('');
    await button(editor, 'Apply').click();
    await becomes(t, live, {
      ...keys('arrows', ['up']),
      reverse: { hid: 'joypad', responses: [{ triggerCadence: 0, actions: ['stick_down', 'left_trigger'] }] },
    });
  });

  t.test('a key is stored by its position, and shown as it is printed', async (t) => {
    await button(response(1), 'Press keys').click();
    const input = await page.context().newCDPSession(page);
    for (const type of ['keyDown', 'keyUp'])
      await input.send('Input.dispatchKeyEvent', { type, code: 'KeyW', key: 'z' });
    await button(response(1), 'Remove Z').waitFor();

    await button(group(editor, 'Pedalling forward'), '+ Add a response').click();
    await button(response(2), 'Press keys').click();
    await page.keyboard.press('Shift+Space');
    await button(response(2), 'Remove Shift').waitFor();
    const slider = field(response(2), 'Trigger');
    const { width, height } = await slider.boundingBox();
    const at = (share) => ({ x: width * share, y: height / 2 });
    await slider.dragTo(slider, { sourcePosition: at(0.2), targetPosition: at(0.5) });
    const triggerCadence = Number(await field(response(2), 'From rpm').inputValue());
    t.ok(Math.abs(triggerCadence - 75) <= 1, `dragged to ${triggerCadence}`);

    await field(group(editor, 'Pedalling in reverse'), 'Device').selectOption('Mouse');
    await field(response(1, 'Pedalling in reverse'), 'Pick from a list').selectOption('Right click');
    await field(editor, 'Full speed at rpm').fill('60');
    await sees(t, editor, 'Not live');
    await button(editor, 'Apply').click();
    await becomes(t, standing, ['arrows', 'Changed since it was saved', 'wasd']);
    t.strictSame(await live(), {
      name: 'arrows',
      forward: {
        hid: 'keyboard',
        responses: [
          { triggerCadence: 0, actions: ['KeyW'] },
          { triggerCadence, actions: ['ShiftLeft', 'Space'] },
        ],
      },
      reverse: { hid: 'mouse', responses: [{ triggerCadence: 0, actions: ['move_down', 'right'] }], fullCadence: 60 },
    });
  });

  t.test('an invalid or refused edit is explained beside its field, and stays', async (t) => {
    const before = await live();
    const trigger = field(response(2), 'From rpm');
    for (const [typed, remark] of [
      ['fast', 'Must be a number, not "fast".'],
      ['1001', 'Must be at most 1000, not 1001.'],
      ['00', 'Repeats 0; give each response its own, or join their actions.'],
    ]) {
      await trigger.fill(typed);
      await button(editor, 'Apply').click();
      await becomes(t, () => trigger.evaluate((input) => input === document.activeElement), true);
      t.strictSame([await remarkOn(trigger), await trigger.inputValue()], [remark, typed]);
    }
    await trigger.fill('80');
    await button(editor, 'Save and apply').click();
    await becomes(
      t,
      () => remarkOn(field(editor, 'Name')),
      '"arrows" belongs to a built-in profile, which cannot be changed.',
    );
    t.strictSame([await trigger.inputValue(), await live()], ['80', before]);
  });

  t.test('a profile whose name is HTML is saved, started with and exported as text', async (t) => {
    await field(editor, 'Name').fill(HTML);
    await button(editor, 'Save and apply').click();
    await field(card(page, 'At start'), 'Profile').selectOption({ label: HTML });
    await button(card(page, 'At start'), 'Save').click();
    await becomes(t, standing, [HTML, 'Yes', HTML]);
    t.equal(await page.locator('main img').count(), 0);

    const { name, text } = await downloadBy(button(profiles, `Export ${HTML}`));
    t.strictSame([name, JSON.parse(text)], ['img-src-x-onerror-alert-1-amp.json', await live()]);
    await button(profiles, `Delete ${HTML}`).click();
    await button(profiles, 'Really delete?').click();
    await sees(t, profiles, 'change the defaults first');
  });

  t.test('an imported file is read however it was saved, and an edit keeps its other sections', async (t) => {
    const profile = { ...keys('Vélo', ['e']), lean: { deadZone: 3 }, joypad: { pedals: 'scale' } };
    await chooseFile(button(profiles, 'Import…'), 'bad.json', Buffer.from(JSON.stringify(keys('x', ['warp']))));
    await sees(
      t,
      profiles,
      /^Cannot import bad.json: forward.responses\[0\].actions\[0\] "warp" is not a keyboard action/,
    );

    const text = `\uFEFF${JSON.stringify(profile, null, 2).replaceAll('\n', '\r\n')}`;
    await chooseFile(button(profiles, 'Import…'), 'notepad.json', Buffer.from(text, 'utf16le'));
    await becomes(t, () => field(editor, 'Name').inputValue(), 'Vélo');
    await field(editor, 'Name').fill('Bike');
    await button(editor, 'Save and apply').click();
    await becomes(t, live, { ...profile, name: 'Bike' });

    await button(profiles, 'Delete Bike').click();
    await button(profiles, 'Really delete?').click();
    await becomes(t, standing, ['Bike', 'Not saved', HTML]);
  });

  t.test('an edit outlives other clients, other tabs, a restart of the gateway and a reload', async (t) => {
    await field(editor, 'Name').fill('Half done');
    await field(response(1), 'From rpm').fill('1x');
    const typed = async () => [
      await field(editor, 'Name').inputValue(),
      await field(response(1), 'From rpm').inputValue(),
    ];
    await gateway.api('POST', '/api/profiles/noop/activate');
    await becomes(t, () => fact(profiles, 'Live now'), 'noop');
    await goTo(page, 'Ride');
    await goTo(page, 'Controls');

    await gateway.stop();
    await sees(t, page, 'Reconnecting');
    gateway = await startSimulator(t.parent, [], {
      dataDir: gateway.dataDir,
      port: new URL(gateway.url).port,
    });
    await becomes(t, standing, [HTML, 'Yes', HTML]);
    t.strictSame(await typed(), ['Half done', '1x']);
    await gateway.api('POST', '/api/defaults', { ...(await gateway.get('/api/defaults')), profile: 'noop' });
    const starting = field(card(page, 'At start'), 'Profile').locator('option:checked');
    await becomes(t, () => starting.textContent(), 'noop');
    await page.reload();
    t.strictSame(await typed(), ['Half done', '1x']);

    await button(profiles, 'Edit wasd').click();
    await button(profiles, 'Drop your edits?').waitFor();
    t.strictSame(await typed(), ['Half done', '1x']);
    await field(response(1), 'From rpm').fill('10');
    await button(editor, 'Apply').click();
    await becomes(t, () => fact(profiles, 'Live now'), 'Half done');
  });

  t.test('what was applied but never saved stays in the editor when something else goes live', async (t) => {
    await button(profiles, 'Use arrows').click();
    await sees(t, editor, 'Not live');
    t.equal(await field(editor, 'Name').inputValue(), 'Half done');
    await button(editor, 'Discard edits').click();
    await becomes(t, () => field(editor, 'Name').inputValue(), 'arrows');
  });
}
