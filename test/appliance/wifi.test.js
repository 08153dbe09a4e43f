import { once } from 'node:events';
import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { WifiManager } from '#gateway/appliance/wifi/manager.js';
import { networkFile, ssidIn } from '#gateway/appliance/wifi/network-file.js';
import { createWifiService } from '#gateway/appliance/wifi/service.js';
import { Supplicant } from '#gateway/appliance/wifi/supplicant.js';
import { wifiHandlers } from '#gateway/features/wifi/feature.js';
import { writeDurably } from '#gateway/platform/storage/durable.js';
import { tempFolder } from '../support/folder.js';
import t from '../support/tap.js';
import { until } from '../support/until.js';

t.setTimeout(300_000);

const HOME = { ssid: 'Home', password: 'correct horse' };
const CAFE = { ssid: 'Café "x"\n}\\', password: '"$(reboot)"\\ #1' };
const NO_DHCP = { ssid: 'Open' };

/** A Supplicant whose wpa_cli is a model of three access points. */
class Radio extends Supplicant {
  file = '';

  async ask(command) {
    if (command === 'reconfigure') this.file = readFileSync(join(this.folder, 'network.conf'), 'utf8');
    const chosen = [HOME, CAFE, NO_DHCP].find(({ ssid }) => ssid === ssidIn(this.file));
    const accepted = chosen && networkFile(chosen) === this.file;
    const refused = chosen?.password && this.file.includes('psk=') && !accepted;
    const answers = {
      status: accepted
        ? `wpa_state=COMPLETED\n${chosen === NO_DHCP ? '' : 'ip_address=192.0.2.10\n'}`
        : `wpa_state=${refused && chosen === HOME ? '4WAY_HANDSHAKE' : 'SCANNING'}\n`,
      list_networks: `network id / ssid / bssid / flags\n0\t[TEMP-DISABLED]\tany\t${refused ? '[TEMP-DISABLED]' : ''}\n`,
      scan_results: [
        'bssid / frequency / signal level / flags / ssid',
        '02:00:00:00:00:01\t2412\t-70\t[WPA2-PSK-CCMP][ESS]\tHome',
        '02:00:00:00:00:02\t2437\t-40\t[WPA2-PSK-CCMP][ESS]\tHome',
        `02:00:00:00:00:03\t2412\t-50\t[WPA2-SAE-CCMP][ESS]\t${String.raw`Caf\xc3\xa9 \"x\"\n}\\`}`,
        '02:00:00:00:00:04\t2412\t-60\t[ESS]\tOpen',
        '02:00:00:00:00:05\t2412\t-30\t[ESS]\t\\x00\\x00\n',
      ].join('\n'),
    };
    return answers[command] ?? 'OK\n';
  }
}

async function unit(t, prepare = () => {}) {
  const folder = tempFolder();
  const paths = { storedPath: join(folder, 'stored/network.conf'), attemptPath: join(folder, 'attempt.json') };
  const radio = new Radio(folder);
  const manager = new WifiManager(radio, { ...paths, pollMs: 1 });
  await prepare({ ...paths, radio });
  await manager.resume();
  const server = createWifiService(manager, 600_000).listen(join(folder, 'socket'));
  await once(server, 'listening');
  t.teardown(() => server.close());
  const api = wifiHandlers(join(folder, 'socket'));
  async function outcome(network) {
    t.strictSame((await api.set_wifi(network)).attempt, { ssid: network.ssid, state: 'joining' });
    await until(() => !manager.busy);
    return api.get_wifi();
  }
  return { ...paths, api, manager, radio, outcome };
}

t.test('a network that works is stored, for root alone, and can be forgotten', async (t) => {
  const { api, outcome, storedPath } = await unit(t);
  t.strictSame(await api.get_wifi(), {
    state: 'none',
    ssid: null,
    address: null,
    attempt: null,
    networks: [
      { ssid: 'Home', signalDbm: -40, secured: true },
      { ssid: CAFE.ssid, signalDbm: -50, secured: true },
      { ssid: 'Open', signalDbm: -60, secured: false },
    ],
  });
  t.fits(await outcome(CAFE), {
    state: 'connected',
    ssid: CAFE.ssid,
    address: '192.0.2.10',
    attempt: { state: 'joined' },
  });
  t.equal(statSync(storedPath).mode & 0o777, 0o600);
  t.fits(await api.forget_wifi(), { state: 'none', ssid: null, attempt: null });
});

t.test('each failure is named, and leaves the former network working', async (t) => {
  const { outcome } = await unit(t);
  await outcome(HOME);
  for (const [network, error] of [
    [{ ...HOME, password: 'wrong password' }, 'refused the password'],
    [{ ...CAFE, password: 'WPA3 fails sooner' }, 'check the password and the signal'],
    [{ ssid: CAFE.ssid }, 'needs a password'],
    [{ ssid: 'Elsewhere' }, 'not found'],
    [{ ...NO_DHCP, password: 'needless' }, 'is open'],
    [NO_DHCP, 'no address'],
  ]) {
    t.fits(await outcome(network), {
      state: 'connected',
      ssid: 'Home',
      attempt: { state: 'failed', error: new RegExp(error) },
    });
  }
});

t.test('one attempt at a time', async (t) => {
  const { manager } = await unit(t);
  const results = await Promise.allSettled([manager.join(HOME), manager.join(HOME)]);
  t.strictSame(results.map(({ reason }) => reason?.code).sort(), ['conflict', undefined]);
  await t.rejects(manager.forget(), { code: 'conflict' });
  await until(() => !manager.busy);
});

t.test('after a crash in mid-attempt, the stored network comes back', async (t) => {
  const { api } = await unit(t, async ({ storedPath, attemptPath, radio }) => {
    await writeDurably(storedPath, networkFile(HOME));
    await radio.use(networkFile({ ssid: 'Elsewhere' }));
    writeFileSync(attemptPath, '{"ssid":"Elsewhere","state":"joining"}');
  });
  t.fits(await api.get_wifi(), { state: 'connected', ssid: 'Home', attempt: { state: 'failed', error: /cut short/ } });
});

t.test('root checks each request for itself', async (t) => {
  const { api } = await unit(t);
  for (const [change, field] of [
    [{ ssid: '' }, 'ssid'],
    [{ ssid: 'é'.repeat(17) }, 'ssid'],
    [{ password: 'short' }, 'password'],
    [{ password: 'two\nlines of it' }, 'password'],
    [{ country: 'DE\nnetwork={' }, 'country'],
  ]) {
    await t.rejects(api.set_wifi({ ...HOME, ...change }), { code: 'invalid', details: { field: `network.${field}` } });
  }
});

t.test('names and passwords stay text', async (t) => {
  t.match(networkFile({ ...CAFE, country: 'de' }), /^country=DE\nnetwork=\{\n( {2}\w+=[\w -]+\n)+\}\n$/);
  // The test vector of IEEE 802.11i.
  const key = 'f42c6fc52df0ebef9ebb4b90b38a5f902e83fe1b135a70e23aed762e9710a12e';
  t.fits(networkFile({ ssid: 'IEEE', password: 'password' }), new RegExp(`psk=${key}\n`));
  t.fits(networkFile({ ssid: 'IEEE', password: key }), new RegExp(`psk=${key}\n`), 'which may be given as it is');
});

t.test('a machine without the service says so', async (t) => {
  await t.rejects(wifiHandlers(join(tempFolder(), 'none')).get_wifi(), { code: 'unsupported' });
});
