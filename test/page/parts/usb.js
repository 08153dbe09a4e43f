import { withOldFeather } from '../../features/usb/old-feather.js';
import { becomes, card, openPage, sees, toggle } from '../browser.js';

export async function usb(t, browser) {
  const { gateway, feather, flash } = await withOldFeather(t);
  await gateway.api('PUT', '/api/simulator', { cadence: 0 });
  const mode = card(await openPage(t, browser, gateway, { tab: 'setup' }), 'Xbox mode');
  const xbox = toggle(mode, 'Appear as an Xbox pad');

  await xbox.click();
  await sees(t, mode, 'needs firmware 1.1.0');
  flash('1.1.0');
  await becomes(t, async () => [feather.joypad, await mode.getByRole('status').count()], ['xbox', 0]);
  await becomes(t, () => xbox.isChecked(), true);

  await gateway.api('POST', '/api/usb', { joypad: 'hid' });
  await becomes(t, () => xbox.isChecked(), false);
}
