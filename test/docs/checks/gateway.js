// The holoseat command, and requests to a gateway.
import { blocksReply, fakePort, hex, onPty, reply, VERSION_REPLY } from '../../pixy2/fake-camera.js';
import { startFeather } from '../../rig/feather.js';
import { KEY } from '../../rig/pc.js';
import { tempFolder } from '../../support/folder.js';
import { until } from '../../support/until.js';

const LOCAL = 'http://127.0.0.1:8080';
const ON_LAN = '--host 0.0.0.0 --port 80';
const CAMERA_ANSWERS = {
  14: VERSION_REPLY,
  32: blocksReply([{ x: 150, index: 3 }]),
  48: reply(49, hex('01 06 01 02 03 04 05 00')),
};

const simulator = (it, options = '') =>
  it.background(`holoseat serve --simulate --data-dir ${tempFolder()} ${options}`).prints(/held: w\b/);

/** A request to a simulator of its own, after which `check` gets the answer. */
const request = (check) => async (t, it) => {
  await simulator(it);
  await until(async () => (await it.get(`${LOCAL}/api/main/cadence`)).cadence > 0);
  await check(t, it, JSON.parse(await it.run()));
};

/** Wires up the default pins and serial port, and pedals. Gives the PC. */
async function ride(t, it) {
  const feather = await startFeather();
  t.teardown(() => Promise.all([it.gpio.pedal(0), feather.stop()]));
  await it.sh(`ln -sf $(realpath ${feather.path}) /dev/ttyS1`);
  await it.gpio.pedal(60);
  return feather.pc;
}

async function camera(t, it) {
  const { path } = await onPty(t, fakePort((request) => CAMERA_ANSWERS[request[2]]).open);
  await it.sh(`ln -sf $(realpath ${path}) /dev/ttyUSB0`);
}

export default [
  [
    /^node dist\S+ COMMAND$/,
    async (t, it) => {
      for (const name of new Set(it.manual.pages[it.page].match(/(?<=^\| `holoseat )\w+/gm)))
        t.match(
          await it.run({ COMMAND: `${name} --help` }),
          new RegExp(`Usage: holoseat ${name}\\b`),
          `${name} has --help`,
        );
    },
  ],
  [
    /^holoseat serve$/,
    async (t, it) => {
      const pc = await ride(t, it);
      await it.launch().prints(/is at http:\/\/127\.0\.0\.1:8080/);
      await t.resolves(
        until(() => pc.keys.includes(KEY.w)),
        'pedalling presses W',
      );
      await it.sh(`curl -sf ${LOCAL}/api/defaults -d '{"enabled":true,"stepsize":3,"forward":"w","reverse":"s"}'`);
      t.ok(it.has(`${it.home}/.local/state/holoseat/defaults.json`), 'and its files are in the default folder');
    },
  ],
  [
    /^holoseat doctor$/,
    async (t, it) => {
      await it.sh('rm -f /dev/ttyS1');
      t.match(await it.run({}, { status: 1 }), /^ok +pins[^]*^FAIL link .*ttyS1/m, 'alone, it tries the hardware');
      await simulator(it);
      t.match(await it.run(), /^ok +gateway/m, 'and otherwise asks the gateway');
    },
  ],
  [
    /^holoseat discover$/,
    async (t, it) => {
      await simulator(it, ON_LAN);
      await t.resolves(
        until(async () => /http:\/\/10\.77\.0\.1\b/.test(await it.run())),
        'lists the unit',
      );
    },
  ],
  [
    /^curl .*\/api\/sensor\/trace$/,
    async (t, it) => {
      await simulator(it, ON_LAN);
      await until(async () => (await it.get('localhost/api/health')).sensor.counters.edges > 40);
      await it.run();
      t.match(it.read('ride.csv'), /^time,speed,direction\n([\d.]+,[01],[01]\n){40}/m, 'saves the trace');
    },
  ],
  [
    /^holoseat replay /,
    async (t, it) =>
      t.match(await it.run({ FILE: 'ride.csv' }), /^Edges[^]*^Cadence +mean [1-9][^]*^Held w[^]*^Short breaks/m),
  ],
  [/^holoseat replay$/, async (t, it) => t.resolves(it.launch().prints(/FILE|trace/), 'asks for a trace')],
  [/^curl .*\/api\/main\/cadence$/, request((t, it, { cadence }) => t.ok(cadence > 0, 'gives the cadence'))],
  [
    /^curl .*\/api\/forward /,
    request(async (t, it) => t.fits(await it.get(`${LOCAL}/api/forward`), { device: 'keyboard', input: 'up' })),
  ],
  [
    /^curl .*\/api\/sensor .*simulator/,
    request(async (t, it) => t.fits(await it.get(`${LOCAL}/api/bike`), { hasResistance: true })),
  ],
  [
    /^curl .*\/api\/steering /,
    request(async (t, it) => t.fits(await it.get(`${LOCAL}/api/steering`), { joypad: { enabled: true } })),
  ],
  [
    /^python3 -m http\.server /,
    async (t, it) => {
      it.launch();
      const [url] = /http:\/\/127\.0\.0\.1:\d+\/\w+\.html/.exec(it.manual.pages[it.page]);
      const page = await until(() => it.sh(`curl -sf ${url}`).catch(() => undefined), url);
      t.equal(page, it.read('examples/balloon.html'), 'the game is at the address given');
    },
  ],
  [
    /^holoseat camera \w+ /,
    async (t, it) => {
      await camera(t, it);
      t.equal(await it.run(), it.said, 'prints what the page shows');
    },
  ],
  [
    /^holoseat camera$/,
    async (t, it) => {
      await t.resolves(it.launch().prints(/version, blocks or lines/), 'says what it can print');
      await camera(t, it);
      it.write('camera.js', it.manual.block('docs/pixy2.md', 'js'));
      t.equal(await it.sh('node camera.js'), '150\n', "and the client's example sees the same block");
    },
  ],
];
