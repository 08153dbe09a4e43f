import { holdPort } from '../../features/trainer/game.js';
import { becomes, button, card, field, openPage, remarkOn, sees, toggle } from '../browser.js';

export async function trainer(t, browser, gateway) {
  const { port, release } = await holdPort();
  await gateway.api('PUT', '/api/trainer', { port });
  const games = card(await openPage(t, browser, gateway, { tab: 'setup' }), 'Cycling games');
  await toggle(games, 'Appear as a trainer').click();
  await sees(t, games, `port ${port}: the port is in use`);
  await release();

  await field(games, 'Steepness').fill('7');
  await button(games, 'Save the trainer').click();
  await becomes(t, async () => /at most 3/.test(await remarkOn(field(games, 'Steepness'))), true);
  await field(games, 'Steepness').fill('2');
  await sees(t, games, '128 W at 80 rpm');
  await button(games, 'Save the trainer').click();
  await becomes(t, async () => (await gateway.get('/api/trainer')).powerEstimate.exponent, 2);
  await sees(t, games, 'Games connected: 0');
}
