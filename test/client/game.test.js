// Plays examples/balloon.html in Chromium. On a LAN of its own, the simulator can have its usual port.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { enterOwnLan, addHost, OWN_ADDRESS } from '../api/lan/lan.js';
import { button, sees, startBrowser, watch } from '../page/browser.js';
import { runProgram, startGateway, startSimulator } from '../support/gateway.js';
import t from '../support/tap.js';
import { until } from '../support/until.js';

enterOwnLan();

const [UNIT, UNIT_LATER] = ['10.77.0.2', '10.77.0.3'];
/** Left out of the browser's resolver rules, which end by making every host unknown. */
const REACHABLE = ['localhost', '127.0.0.1', OWN_ADDRESS, UNIT];
const read = (path) => readFileSync(new URL(`../../${path}`, import.meta.url), 'utf8');
const PAGES = {
  '/balloon.html': read('examples/balloon.html'),
  '/manual.html': /```html\n([^]*?)```/.exec(read('docs/clients.md'))[1],
};

const site = createServer((request, response) => {
  response.setHeader('Content-Type', 'text/html').end(PAGES[request.url.split('?')[0]]);
});
await once(site.listen(8000), 'listening');
t.teardown(() => site.close().closeAllConnections());

const host = await addHost(t, UNIT);
const [simulator, , browser] = await Promise.all([
  startSimulator(t, [], { port: 8080 }),
  startGateway(t, ['--simulate', '--host', '0.0.0.0', '--access', 'paired'], { prefix: host.prefix, port: 8080 }),
  startBrowser(t, [UNIT_LATER, ...REACHABLE.map((name) => `EXCLUDE ${name}`)].join()),
]);

/** Asks the unit on the LAN from its own loopback, which is trusted. */
async function onUnit(method, path, body) {
  const curl = ['curl', '-s', '-X', method, ...(body ? ['-d', JSON.stringify(body)] : []), `127.0.0.1:8080${path}`];
  return JSON.parse((await runProgram([...host.prefix, ...curl])).stdout);
}

// Small, since every frame is drawn without a GPU.
const page = await browser.newPage({ viewport: { width: 480, height: 360 } });
page.on('pageerror', (error) => t.fail(`the page threw ${error.stack}`));
const shown = async (id) => Number(await page.locator(`#${id}`).textContent());

t.test('with the simulator it needs no pairing, and pedalling catches a star', async (t) => {
  await page.goto('http://localhost:8000/balloon.html');
  await sees(t, page, 'Pedal faster to climb');
  t.strictSame([await shown('score'), await shown('cadence')], [0, 0]);
  await simulator.pedal(70);
  await watch(async () => (await shown('score')) > 0);
  t.strictSame((await simulator.get('/api/simulator')).hid.keys, [], 'no key is pressed');
  await page.goto('about:blank');
  await t.resolves(simulator.holds('KeyW'), 'until the game is left');
});

t.test("the manual's page shows the cadence", async (t) => {
  await page.goto('http://127.0.0.1:8000/manual.html');
  await sees(t, page, /^(6|7)\d$/);
});

t.test('with no unit it asks for an address, and pairs once, as a guest', async (t) => {
  await page.goto(`http://${OWN_ADDRESS}:8000/balloon.html?seat=site.invalid`);
  await sees(t, page, 'not an address on a home network');
  await page.goto(`http://${OWN_ADDRESS}:8000/balloon.html?seat=127.0.0.1:8081`);
  await sees(t, page, 'No Holoseat answers at 127.0.0.1:8081');
  await page.getByLabel("Holoseat's address").fill(`${UNIT}:8080`);
  await button(page, 'Connect').click();
  await sees(t, page, 'Enable button');
  await until(async () => (await onUnit('GET', '/api/simulator')).led === 'blink');
  await onUnit('POST', '/api/simulator/button', { hold: true });
  await sees(t, page, 'Pedal faster to climb');
  await page.reload();
  await sees(t, page, 'Pedal faster to climb');
  t.fits(await onUnit('GET', '/api/pairings'), { pairings: [{ name: 'Balloon', role: 'guest' }] });
});

t.test('it follows the unit to a new address, by its name', async (t) => {
  host.ip('addr flush dev eth0 scope global');
  host.ip(`addr add ${UNIT_LATER}/24 dev eth0`);
  await onUnit('PUT', '/api/simulator', { cadence: -50 });
  t.ok(await watch(async () => (await shown('cadence')) < 0));
});
