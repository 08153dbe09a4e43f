import { pbkdf2Sync } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { eventually } from '../machine.js';

const HOME = { ...JSON.parse(readFileSync('test/image/home-network.json', 'utf8')), radio: 1, subnet: '192.0.2' };
const CAFE = { ssid: 'Café "$(id)"} #\\x41', password: `it's "$HOME" #1 \\n`, radio: 2, subnet: '198.51.100' };

function startAccessPoint(machine, { ssid, password, radio, subnet }) {
  return machine.run(`access-point ${radio} ${subnet} >/dev/null <<'END'
network={
  ssid=${Buffer.from(ssid).toString('hex')}
  mode=2
  frequency=2412
  proto=RSN
  key_mgmt=WPA-PSK
  pairwise=CCMP
  psk=${pbkdf2Sync(password, ssid, 4096, 32, 'sha1').toString('hex')}
}
END`);
}

const statusWhen = (machine, what, test) =>
  eventually(what, async () => {
    const { body } = await machine.api('GET /api/wifi');
    if (!test(body)) throw new Error(JSON.stringify(body));
    return body;
  });

/** The unit is on that network if a machine there can load its API. */
async function isOn(t, machine, { ssid, radio, subnet }, message) {
  const status = await statusWhen(machine, `an address on ${ssid}`, ({ address }) => address?.startsWith(`${subnet}.`));
  const answer = await machine.run(
    `ip netns exec ap${radio} busybox wget -qO- http://${status.address}/api/main/devicename`,
  );
  t.fits({ ...status, answer }, { state: 'connected', ssid, answer: /Holoseat/ }, message);
}

async function attempt(machine, ssid, password) {
  const { status, body } = await machine.api('PUT /api/wifi', { ssid, password });
  if (status !== 200) throw new Error(body.error);
  return (await statusWhen(machine, 'the outcome', ({ attempt }) => attempt.state !== 'joining')).attempt;
}

async function startRadios(machine, networks) {
  await machine.run('modprobe -d /run/test/usr mac80211_hwsim radios=3; udevadm settle');
  for (const network of networks) await startAccessPoint(machine, network);
}

/** Leaves the unit with another network stored than the build's, as the scene `wifi` does. */
export async function storeNetwork(machine) {
  if ((await machine.api('GET /api/wifi')).body.ssid === CAFE.ssid) return;
  await startRadios(machine, [CAFE]);
  await statusWhen(machine, 'the scan', ({ networks }) => networks?.length > 0);
  const { state, error } = await attempt(machine, CAFE.ssid, CAFE.password);
  if (state !== 'joined') throw new Error(error);
}

/** For a later boot. */
export async function isOnStoredNetwork(t, machine, message) {
  await startRadios(machine, [CAFE]);
  await isOn(t, machine, CAFE, message);
}

export async function wifi(t, machine) {
  await startRadios(machine, [HOME, CAFE]);
  await isOn(t, machine, HOME, 'it joins the network given to the build');
  await t.resolves(
    statusWhen(machine, 'the scan', ({ networks }) => networks.some(({ ssid }) => ssid === CAFE.ssid)),
    'it lists the other by its exact name',
  );

  for (const { ssid } of [CAFE, HOME]) {
    t.fits(await attempt(machine, ssid, 'not the password'), { state: 'failed', error: /the password/ });
    await isOn(t, machine, HOME, 'a wrong password leaves the former network working');
  }

  t.strictSame(await attempt(machine, CAFE.ssid, CAFE.password), { ssid: CAFE.ssid, state: 'joined' });
  await isOn(t, machine, CAFE, 'the right one moves it');
  await machine.run(
    'systemctl stop holoseat-supplicant; rm /run/holoseat-wifi/network.conf; systemctl start holoseat-supplicant',
  );
  await isOn(t, machine, CAFE, 'and it comes back to that network from the stored file');

  await machine.run('kill $(ip netns pids ap1) $(ip netns pids ap2)');
}
