import { storeRide } from '../../features/ride/rides.js';
import { tempFolder } from '../../support/folder.js';
import { startGateway } from '../../support/gateway.js';
import { violations } from '../axe.js';
import { becomes, button, card, downloadBy, openPage, sees } from '../browser.js';

const WEEK_MS = 7 * 86_400_000;

export async function history(t, browser) {
  const dataDir = tempFolder();
  // A Wednesday; more rides than one page of the list, and the newest on this week's first minute in Tokyo.
  const [nowMs, mondayMs] = [Date.parse('2026-03-04T12:00:00+09:00'), Date.parse('2026-03-02T00:00:00+09:00')];
  for (let serial = 1; serial <= 60; serial++)
    storeRide(`${dataDir}/.rides`, serial, { startedAtMs: mondayMs - WEEK_MS + serial * 60_000 });
  storeRide(`${dataDir}/.rides`, 61);
  const id = storeRide(`${dataDir}/.rides`, 62, { startedAtMs: mondayMs, rpm: Array(600).fill(85) });
  const gateway = await startGateway(t, ['--simulate'], { dataDir });
  await gateway.api('PUT', '/api/simulator', { cadence: 0 });
  const page = await openPage(t, browser, gateway, {
    tab: 'history',
    timezoneId: 'Asia/Tokyo',
    locale: 'en-US',
    viewport: { width: 320, height: 640 },
    prepare: (page) => page.clock.setFixedTime(nowMs),
  });
  const rides = card(page, 'Rides');
  const lastWeeks = () => page.locator('.weeks div').evaluateAll((bars) => bars.slice(-2).map((bar) => bar.title));

  await becomes(t, lastWeeks, ['Week of Feb 23: 60 minutes in 60 rides', 'Week of Mar 2: 10 minutes in 1 ride']);
  await sees(t, rides, 'Ride 61, date unknown');
  await button(rides, 'Show older rides').click();
  await becomes(t, () => rides.getByRole('listitem').count(), 20);

  await rides.getByText('10:00 · 850 turns · 85 rpm').click();
  await rides.getByRole('img', { name: 'reaching 85 rpm' }).waitFor();
  t.strictSame(await violations(page, ['aside']), []);
  t.ok((await page.evaluate(() => document.documentElement.scrollWidth)) <= 320, 'it fits');
  await page.setViewportSize({ width: 730, height: 640 });
  t.ok((await page.evaluate(() => document.documentElement.scrollWidth)) <= 730, 'five tabs fit a tablet');
  for (const kind of ['fit', 'csv']) {
    const wanted = { name: `holoseat-${id}.${kind}`, text: await gateway.get(`/api/rides/${id}/${kind}`) };
    t.strictSame(await downloadBy(button(rides, `Download ${kind.toUpperCase()}`)), wanted);
  }
  await button(rides, 'Delete').click();
  await button(rides, 'Really delete?').click();
  await becomes(t, async () => (await lastWeeks())[1], 'Week of Mar 2: 0 minutes in 0 rides');

  // The page tells the time only to a unit that is not simulated.
  await page.route('**/api/health', async (route) =>
    route.fulfill({ json: { ...(await gateway.get('/api/health')), simulated: false } }),
  );
  const [told] = await Promise.all([page.waitForRequest('**/api/clock'), page.reload()]);
  t.strictSame(told.postDataJSON(), { epochMs: nowMs });
}
