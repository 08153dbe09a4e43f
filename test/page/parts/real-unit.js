// The page in front of a gateway that simulates nothing, and the real updater.
import { randomBytes } from 'node:crypto';
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { bundleOf, flipped, foreignKeys } from '../../appliance/update/support/bundles.js';
import { ImageBoard, systemOf } from '../../appliance/update/support/image-board.js';
import { tempFolder } from '../../support/folder.js';
import { startGateway } from '../../support/gateway.js';
import { until } from '../../support/until.js';
import { becomes, button, card, chooseFile, fact, goTo, openPage, sees } from '../browser.js';

export async function realUnit(t, browser) {
  const board = ImageBoard.make(t);
  const dataDir = tempFolder();
  writeFileSync(join(dataDir, 'profiles.json'), Buffer.alloc(64));
  const [gateway] = await Promise.all([
    startGateway(t, ['--feather', 'none', '--speed-pin', 'nochip:1'], { dataDir }),
    board.boot(),
  ]);
  const page = await openPage(t, browser, gateway, { prepare: (opening) => opening.clock.install() });
  const updates = card(page, 'Updates');
  const install = (bundle) => chooseFile(button(updates, 'Install a bundle…'), 'release.bundle', bundle);

  t.test('a page left open on pedals at rest comes to ask nothing', async (t) => {
    await card(page, /^Last/).waitFor();
    const asked = [];
    page.on('request', (request) => asked.push(new URL(request.url()).pathname));
    async function askedInSixSeconds() {
      asked.length = 0;
      // Each real request lets the socket be heard from, so that the page does not take the leap for a dead unit.
      for (let leap = 0; leap < 3; leap++) {
        await page.clock.runFor(2000);
        await page.evaluate(() => fetch('/icon.svg').then(({ ok }) => ok));
      }
      return asked.filter((path) => path !== '/icon.svg');
    }
    await becomes(t, askedInSixSeconds, []);
  });

  t.test('it has no simulator and no monitor, and tells its troubles', async (t) => {
    const { sensor, storage } = await gateway.get('/api/health');
    await goTo(page, 'Set-up');
    await sees(t, card(page, 'Health'), sensor.problem);
    await sees(t, page.locator('.notices'), storage.problems[0]);
    await sees(t, card(page, 'Magnet ring'), 'Pedal a few turns');
    t.strictSame([await card(page, 'Simulator').count(), await card(page, 'Message monitor').count()], [0, 0]);
  });

  t.test('a machine with no updater says so', async (t) => {
    await sees(t, updates, 'This machine has no updater');
    const service = board.update(['serve']);
    t.parent.teardown(() => service.child.kill() && service.done);
    await until(() => existsSync(board.layout.socket));
    await page.reload();
  });

  t.test('a foreign bundle is refused by name', async (t) => {
    await install(bundleOf('1.1.0', { key: foreignKeys.privateKey }));
    await sees(t, updates, 'foreign key');
  });

  t.test('a switch that waits for the ride to end can be cancelled', async (t) => {
    board.write('riding');
    await install(bundleOf('1.0.9'));
    await button(updates, 'Cancel the switch').click();
    await sees(t, updates, /The switch to 1\.0\.9\S* was cancelled/);
    t.equal(await button(updates, 'Cancel the switch').count(), 0);
    t.fits(await board.status(), { phase: 'idle', running: { version: '1.0.0' }, last: { cancelled: true } });
  });

  t.test('a bundle goes up with progress, waits for the ride to end, and is installed', async (t) => {
    board.write('riding');
    const network = await page.context().newCDPSession(page);
    const limit = (uploadThroughput) =>
      network.send('Network.emulateNetworkConditions', {
        offline: false,
        latency: 0,
        downloadThroughput: -1,
        uploadThroughput,
      });
    await network.send('Network.enable');
    await limit(20_000);
    await install(bundleOf('1.1.0', { files: { big: randomBytes(2 ** 20) } }));
    await sees(t, updates, /Sending release.bundle: [1-9]\d?%/);
    await limit(-1);
    await sees(t, updates, 'waits until nobody has pedalled');
    board.remove('riding');
    await becomes(t, () => fact(updates, 'Running'), '1.1.0');
  });

  t.test('an older one needs a second word, and can be rolled back', async (t) => {
    await install(bundleOf('1.0.5'));
    await button(updates, 'Install the older version').click();
    await button(updates, 'Go back to 1.1.0').click();
    t.equal(await board.version(), '1.0.5');
    await button(updates, 'Really go back?').click();
    await becomes(t, () => fact(updates, 'Running'), '1.1.0');
    t.equal(await until(() => board.version()), '1.1.0');
  });

  t.test('a whole system is not taken during a ride, and can be sent again after it', async (t) => {
    board.write('riding');
    await install(flipped(systemOf('2.0.0'), -1));
    await sees(t, updates, 'Someone is riding');
    board.remove('riding');
    await button(updates, 'Send it again').click();
    await sees(t, updates, 'root volume does not match');
  });

  t.test('a whole system shows how far it has come', async (t) => {
    const status = await gateway.get('/api/update');
    const json = { ...status, system: status.factory, phase: 'receiving' };
    const reach = (step, bytes) => (json.progress = { step, bytes, totalBytes: 800 });
    reach('writing', 200);
    const other = await openPage(t, browser, gateway, {
      tab: 'setup',
      prepare: (opening) => opening.route('**/api/update', (route) => route.fulfill({ json })),
    });
    await sees(t, other, 'Writing the system: 25%');
    reach('verifying', 600);
    await sees(t, other, 'Checking the system: 75%');
    t.equal(await fact(card(other, 'Updates'), 'System'), status.factory.version);
    await other.close();
  });

  t.test('a gateway that comes back as another version offers its page', async (t) => {
    await page.route('**/api/main/version', (route) => route.fulfill({ json: { swVer: '9.0.0' } }));
    await gateway.stop();
    await sees(t, page, 'The Holoseat now runs version 9.0.0');
  });
}
