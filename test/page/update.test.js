// The page in front of the real gateway and the real updater.
import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import t from 'tap';
import { startSimulator } from '../support/gateway.js';
import { until } from '../support/until.js';
import { Board } from '../update/support/board.js';
import { bundleOf, foreignKeys } from '../update/support/bundles.js';
import { becomes, button, card, chooseFile, fact, openPage, sees, startBrowser } from './browser.js';

const board = Board.make(t);
const [browser, gateway] = await Promise.all([startBrowser(t), startSimulator(t), board.boot()]);
const page = await openPage(t, browser, gateway, { tab: 'setup' });
const updates = card(page, 'Updates');
const install = (bundle) => chooseFile(button(updates, 'Install a bundle…'), 'release.bundle', bundle);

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

t.test('a gateway that comes back as another version offers its page', async (t) => {
  await page.route('**/api/main/version', (route) => route.fulfill({ json: { swVer: '9.0.0' } }));
  await gateway.stop();
  await sees(t, page, 'The Holoseat now runs version 9.0.0');
});
