import { becomes, button, card, field, openPage, sees, toggle } from '../browser.js';

export async function steering(t, browser, gateway) {
  const page = await openPage(t, browser, gateway, { tab: 'steering' });
  const panel = card(page, 'Simulator');

  t.test('the pad and the camera are set up, and bound in the profile', async (t) => {
    await gateway.holds();
    await toggle(card(page, 'Joypad'), 'On').click();
    await sees(t, card(page, 'Joypad'), 'Connected');
    await gateway.api('PUT', '/api/simulator/joypad', { pressed: ['button3'] });
    await sees(t, card(page, 'Joypad'), 'Button 3');

    const form = card(page, 'Steering in this profile');
    await button(form, '+ Add a binding').click();
    const binding = form.getByRole('group', { name: 'binding 1' });
    await becomes(t, () => field(binding, 'Pad control').locator('option:checked').textContent(), 'Button 3');
    await field(binding, 'Pad control').selectOption('Bottom button');
    await gateway.api('PUT', '/api/simulator/joypad', { pressed: ['south'] });
    await field(binding, 'Pick from a list').selectOption('Space');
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
    await button(camera, 'Save').and(page.locator(':disabled')).waitFor();
    await gateway.api('POST', '/api/steering', { camera: { position: 'front' } });
    await becomes(t, () => field(camera, 'Camera stands').locator('option:checked').textContent(), 'In front');
  });
}
