// The browser comes over a LAN, so it is unpaired. The test's own requests come over loopback, and are trusted.
import { once } from 'node:events';
import { createServer } from 'node:net';
import { enterOwnLan, OWN_ADDRESS } from '../api/lan/lan.js';
import { startGateway } from '../support/gateway.js';
import t from '../support/tap.js';
import { until } from '../support/until.js';
import { violations } from './axe.js';
import {
  becomes,
  button,
  card,
  fact,
  field,
  goTo,
  group,
  openPage,
  PHONE,
  remarkOn,
  sees,
  startBrowser,
  toggle,
  watch,
} from './browser.js';

enterOwnLan();
const browser = await startBrowser(t, OWN_ADDRESS);

async function startUnit(t, ...args) {
  const gateway = await startGateway(t, ['--simulate', '--host', '0.0.0.0', ...args]);
  gateway.url = `http://127.0.0.1:${new URL(gateway.url).port}`;
  await gateway.api('PUT', '/api/simulator', { cadence: 0 });
  await until(async () => (await gateway.get('/api/health')).ok);
  return gateway;
}

async function pair(t, page, gateway, name) {
  await field(page, 'Name of this device').fill(name);
  await button(page, 'Pair').click();
  await sees(t, page, 'Hold its Enable button');
  await until(async () => (await gateway.get('/api/simulator')).led === 'blink');
  await gateway.api('POST', '/api/simulator/button', { hold: true });
}

/** Stands in for the root service, in this file's own /run. Its `status` is what it answers. */
async function startWifi(t) {
  const networks = [{ ssid: '<b>Home</b>', signalDbm: -50, secured: true }];
  const wifi = { asked: [], status: { state: 'none', ssid: null, address: null, networks, attempt: null } };
  const server = createServer({ allowHalfOpen: true }, (socket) => {
    let text = '';
    socket.on('data', (part) => (text += part));
    socket.on('end', () => {
      const { action, network } = JSON.parse(text);
      if (action !== 'status') wifi.asked.push(network ?? action);
      if (network) wifi.status.attempt = { ssid: network.ssid, state: 'joining' };
      socket.end(JSON.stringify(wifi.status));
    });
  });
  await once(server.listen('/run/holoseat-wifi.sock'), 'listening');
  t.teardown(() => server.close());
  return wifi;
}

t.test('a guest rides, pairs for the rest, and is a guest again once revoked', async (t) => {
  const [gateway, wifi] = await Promise.all([startUnit(t), startWifi(t)]);
  const page = await openPage(t, browser, gateway, { tab: 'controls', viewport: PHONE });
  t.equal(await page.evaluate(() => isSecureContext), false);
  const editor = card(page, 'Edit profile');
  const hold = group(group(editor, 'Pedalling forward'), 'Hold');

  await t.test('a key that needs pairing is refused beside its field', async (t) => {
    await button(page, 'Use arrows').click();
    await becomes(t, () => field(editor, 'Name').inputValue(), 'arrows');
    await field(hold, 'Pick from a list').selectOption('Enter');
    await button(editor, 'Apply').click();
    t.match(await watch(() => remarkOn(hold)), /^"Enter" needs pairing .* Pair this device under Set-up\.$/);
    t.ok(await button(editor, 'Save and apply').isDisabled());
  });

  await t.test('the resistance is shown, but cannot be moved', async (t) => {
    await gateway.api('PUT', '/api/sensor', { kind: 'trainer', device: 'simulator' });
    await gateway.api('PUT', '/api/resistance', { resistance: 40 });
    await goTo(page, 'Ride');
    const bike = card(page, 'From the bike');
    await becomes(t, () => bike.getByRole('slider').inputValue(), '40');
    t.ok(await bike.getByRole('slider').isDisabled());
    await sees(t, bike, 'Pair this device');
    await gateway.api('PUT', '/api/sensor', { kind: 'tle4966' });
  });

  await t.test('once paired, the same edit is taken, and a reload stays paired', async (t) => {
    await goTo(page, 'Set-up');
    await card(page, 'Health').waitFor();
    t.equal(await card(page, 'Wi-Fi').count(), 0);
    await pair(t, page, gateway, '<i>Phone</i>');
    await sees(t, card(page, 'Paired devices'), '<i>Phone</i>');
    await page.reload();
    await goTo(page, 'Controls');
    await button(editor, 'Apply').click();
    await becomes(t, async () => (await gateway.get('/api/forward')).input, ['up', 'Enter']);
  });

  await t.test('Wi-Fi is joined, and what was typed outlives a refusal and a failure', async (t) => {
    await goTo(page, 'Set-up');
    const form = card(page, 'Wi-Fi');
    const ssid = '<b>Home</b>';
    await button(form, ssid).click();
    await field(form, 'Password').fill('short');
    await button(form, 'Join').click();
    await sees(t, form.locator('.invalid'), 'Must have 8 to 63');
    await field(form, 'Password').fill('correct horse');
    await button(form, 'Join').click();
    await sees(t, form, `Joining ${ssid}`);
    wifi.status.attempt = { ssid, state: 'failed', error: 'the password was refused' };
    await sees(t, form, 'The password was refused.');
    t.strictSame(await violations(page), []);

    await button(form, 'Join').click();
    await sees(t, form, `Joining ${ssid}`);
    Object.assign(wifi.status, { state: 'connected', ssid, address: '10.77.0.9', attempt: { ssid, state: 'joined' } });
    await sees(t, form, `On ${ssid} as 10.77.0.9`);
    await button(form, 'Forget network').click();
    await button(form, 'Really forget?').click();
    const network = { ssid, password: 'correct horse' };
    await becomes(t, () => wifi.asked, [network, network, 'forget']);
  });

  await t.test('a guest token is marked in the list', async (t) => {
    const answer = gateway.api('POST', '/api/pair', { name: 'Web game', role: 'guest' });
    await until(async () => (await gateway.get('/api/simulator')).led === 'blink');
    await gateway.api('POST', '/api/simulator/button', { hold: true });
    const { id } = (await answer).body;
    const names = () => card(page, 'Paired devices').locator('.about').allTextContents();
    await becomes(t, names, ['<i>Phone</i> ', 'Web game Guest']);
    await gateway.api('DELETE', `/api/pairings/${id}`);
  });

  await t.test('the rider switches to paired-only, and the switch follows the way back', async (t) => {
    const pairedOnly = toggle(page, 'Paired devices only');
    const mode = async () => (await gateway.get('/api/access')).mode;
    for (const wanted of ['paired', 'guarded', 'paired']) {
      await pairedOnly.click();
      await becomes(t, () => pairedOnly.isChecked(), wanted === 'paired');
      t.equal(await mode(), wanted);
    }
    await gateway.api('POST', '/api/access', { mode: 'guarded' });
    await becomes(t, () => pairedOnly.isChecked(), false);
  });

  await t.test('revoking takes effect at once', async (t) => {
    await button(page, 'Revoke <i>Phone</i>').click();
    await button(page, 'Really revoke?').click();
    await sees(t, page, 'no longer paired');
    t.strictSame([await card(page, 'Wi-Fi').count(), await gateway.get('/api/pairings')], [0, { pairings: [] }]);
    await goTo(page, 'Controls');
    await button(page, 'Use wasd').click();
    await becomes(t, () => fact(page, 'Live now'), 'wasd');
  });

  await t.test('paired-only shuts an open page out, and a clash says what to do', async (t) => {
    await gateway.api('POST', '/api/access', { mode: 'paired' });
    await sees(t, page, 'answers only to devices that have been paired');
    await button(page, 'Pair').click();
    await until(async () => (await gateway.get('/api/simulator')).led === 'blink');
    await gateway.api('POST', '/api/pair', { name: 'Another' });
    await sees(t, page.getByRole('alert'), /^Two devices asked to pair at once.* 30 s.*\.$/);
    t.equal(await page.getByText('Hold its Enable button').count(), 0);
  });
});

t.test('under --access paired, a stranger is offered only pairing', async (t) => {
  const gateway = await startUnit(t, '--access', 'paired');
  const page = await openPage(t, browser, gateway);
  const offered = () => page.locator('button, a').allInnerTexts();
  await becomes(t, offered, ['Pair']);
  t.strictSame(await violations(page), []);
  await pair(t, page, gateway, 'PC');
  await gateway.api('PUT', '/api/simulator', { cadence: 60 });
  await sees(t, card(page, 'Cadence'), 'Forward');

  await gateway.api('DELETE', '/api/pairings');
  await becomes(t, offered, ['Pair']);
  await pair(t, page, gateway, 'PC');
  await sees(t, card(page, 'Cadence'), 'Forward');

  await goTo(page, 'Set-up');
  await sees(t, page, 'started with --access paired');
  t.ok(await toggle(page, 'Paired devices only').isDisabled());
});
