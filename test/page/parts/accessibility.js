import { keys } from '../../support/clients.js';
import { violations } from '../axe.js';
import { becomes, button, card, DESKTOP, field, goTo, group, openPage, toggle } from '../browser.js';

const NARROWEST_PHONE = { width: 320, height: 640 };
const MOST_TAB_STOPS = 100;

export async function accessibility(t, browser, gateway) {
  const page = await openPage(t, browser, gateway);

  async function tabTo(control) {
    const element = await control.elementHandle();
    for (let stops = 0; !(await element.evaluate((it) => it === document.activeElement)); stops++) {
      if (stops > MOST_TAB_STOPS) throw new Error(`the keyboard never reaches ${control}`);
      await page.keyboard.press('Tab');
    }
  }

  t.test('a profile is edited and saved by keyboard alone', async (t) => {
    const { keyboard } = page;
    const editor = card(page, 'Edit profile');
    const forward = group(editor, 'Pedalling forward');
    await tabTo(page.getByRole('link', { name: 'Controls' }));
    await keyboard.press('Enter');
    await tabTo(toggle(page, 'Enable'));
    await keyboard.press('Space');
    await becomes(t, async () => (await gateway.get('/api/main/enabled')).enabled, false);

    await tabTo(button(page, 'Edit wasd'));
    await keyboard.press('Enter');
    await keyboard.press('End');
    await keyboard.type(' two');
    await tabTo(button(forward, 'Press keys'));
    await keyboard.press('Enter');
    await keyboard.press('Escape');
    await keyboard.press('Space');
    await keyboard.press('i');
    await button(forward, 'Remove I').waitFor();
    await tabTo(field(forward, 'Pick from a list'));
    for (const key of ['Space', 'ArrowDown', 'ArrowDown', 'Enter']) await keyboard.press(key);
    await button(forward, 'Remove Shift').waitFor();
    await tabTo(field(forward, 'Trigger'));
    await keyboard.press('ArrowRight');
    await tabTo(button(editor, 'Save and apply'));
    await keyboard.press('Enter');
    const saved = async () => (await gateway.get('/api/profiles/wasd%20two')).configuration?.forward.responses;
    await becomes(t, saved, [{ triggerCadence: 1, actions: ['KeyI', 'ShiftLeft'] }]);
    await becomes(t, () => editor.locator('.badge').allInnerTexts(), ['Live', 'Saved']);
  });

  t.test('every tab passes axe-core and fits the screen, light and dark, wide and narrow', async (t) => {
    const joypad = { bindings: [{ input: 'button1', hid: 'keyboard', actions: ['shift', 'space'] }] };
    await gateway.api('PUT', '/api/configuration', { configuration: { ...keys('W'.repeat(100), ['w']), joypad } });
    await gateway.api('PUT', '/api/simulator/joypad', { pressed: ['button1'] });
    await gateway.api('PUT', '/api/simulator/lean', { lean: 20 });
    await gateway.api('PUT', '/api/simulator', { plugged: false });
    await becomes(t, () => field(page, 'Name').inputValue(), 'W'.repeat(100));
    await field(page, 'From rpm').first().fill('x');

    const lastCards = { Ride: /^Last/, Controls: 'At start', Steering: 'Lean to steer', 'Set-up': 'Message monitor' };
    for (const [colorScheme, viewport] of [
      ['light', DESKTOP],
      ['dark', NARROWEST_PHONE],
    ]) {
      await page.emulateMedia({ colorScheme });
      await page.setViewportSize(viewport);
      for (const [tab, title] of Object.entries(lastCards)) {
        await goTo(page, tab);
        await card(page, title).waitFor();
        // The simulator's panel is the same beside every tab.
        t.strictSame(await violations(page, tab === 'Ride' ? [] : ['aside']), [], `${tab}, ${colorScheme}`);
        t.ok((await page.evaluate(() => document.documentElement.scrollWidth)) <= viewport.width, `${tab} fits`);
      }
    }
  });
}
