// The computer becomes a board: it gets the service, is updated, and loses it again. Each check needs those before it.
import { startFeather } from '../../rig/feather.js';
import { until } from '../../support/until.js';

const KEYS = '~/holoseat-keys';
const UNITS = '/usr/lib/systemd/system';
const OWN_WORDS = { KEY: `${KEYS}/release.key`, PUB: `${KEYS}/release.pub`, HOST: 'holoseat.local' };

let services = [];
let minor = 0;
let token;

/** Keeps the installed units' programs running, in systemd's place. */
async function startServices(it) {
  await it.sh(`mkdir -p /run/holoseat /var/lib/holoseat{,-releases}
    echo '{"restS": 0, "steadyS": 0}' >/etc/holoseat/update.json`);
  const line = async (unit, key) => (await it.sh(`sed -n 's/^${key}=//p' ${UNITS}/${unit}.service`)).trim();
  const [launch, stopped] = [await line('holoseat', 'ExecStart'), await line('holoseat', 'ExecStopPost')];
  services = [
    it.start(`while true; do ${launch} && SERVICE_RESULT=success ${stopped}; done`),
    it.start(await line('holoseat-update', 'ExecStart')),
  ];
  await until(async () => (await it.get('localhost/api/update'))?.running, 'the service and its updater');
}

const runningVersion = async (it) => (await until(async () => (await it.get('localhost/api/update'))?.running)).version;

/** Signs the staged release as a later version into holoseat.bundle, and gives that version. */
async function nextBundle(it) {
  const version = `900.${++minor}.0`;
  it.write('staged/package.json', JSON.stringify({ ...JSON.parse(it.read('staged/package.json')), version }));
  await it.sh(`scripts/release build --from staged --key ${OWN_WORDS.KEY} --out holoseat.bundle`);
  return version;
}

/** Plugs a Feather in for as long as it takes to hold its button, and gives the token. */
async function pair(it) {
  const feather = await startFeather();
  const linkIs = (state) => until(async () => (await it.get('localhost/api/health')).link.state === state, state);
  try {
    await it.sh(`ln -s $(realpath ${feather.path}) ${JSON.parse(it.read('pi.json')).feather}`);
    await linkIs('connected');
    let ledChanges = 0;
    feather.on('led', () => ledChanges++);
    const answer = it.get(`holoseat.local/api/pair -H 'content-type: application/json' -d '{"name":"maker"}'`);
    await until(() => ledChanges > 2, 'the LED to blink');
    await feather.pressButton(3200);
    return (await answer).token;
  } finally {
    await it.sh(`rm -f ${JSON.parse(it.read('pi.json')).feather}`);
    await feather.stop();
    await linkIs('disconnected');
  }
}

async function updates(t, it) {
  const version = await nextBundle(it);
  token ??= await pair(it);
  const words = { ...OWN_WORDS, TOKEN: token, FILE: 'holoseat.bundle', 'FILE-or-URL': 'holoseat.bundle' };
  await it.run(words, { env: it.text.includes('--token') ? {} : { HOLOSEAT_TOKEN: token } });
  t.equal(await runningVersion(it), version, 'the new release runs');
}

export default [
  [
    /^scripts\/release keygen /,
    async (t, it) => {
      await it.run({ DIR: 'other-keys' });
      const folder = it.text.split(' ')[2].replace('DIR', 'other-keys');
      t.equal(await it.sh(`ls ${folder}`), 'release.key\nrelease.pub\n');
      await t.resolves(it.run({ DIR: 'other-keys' }, { status: 1 }), 'and never overwrites them');
    },
  ],
  [
    /^scripts\/release stage --out /,
    async (t, it) => {
      await it.run({ DIR: 'staged' });
      t.match(await it.sh('node staged/dist/bin/holoseat.js --help'), /serve/);
    },
  ],
  [/^scripts\/release stage$/, async (t, it) => t.resolves(it.launch().prints(/--out/), 'asks for its folder')],
  [
    /^scripts\/release build /,
    async (t, it) => t.match(await it.run({ ...OWN_WORDS, FILE: 'own.bundle' }), /^wrote own\.bundle/m),
  ],
  [
    /^scripts\/update verify /,
    async (t, it) => {
      t.match(await it.run({ ...OWN_WORDS, FILE: 'own.bundle' }), /^good: /);
      await t.resolves(
        it.run({ PUB: 'other-keys/release.pub', FILE: 'own.bundle' }, { status: 1 }),
        'by that key only',
      );
    },
  ],
  [/^cat \/sys\/class\/gpio\//, async (t, it) => t.match(await it.run(), /^pinctrl-bcm2711$/m)],
  [
    /^sudo scripts\/install /,
    async (t, it) => {
      it.write('pi.json', it.manual.block(it.page, 'json'));
      await it.sh(`cp ${OWN_WORDS.PUB} .`);
      await it.run();
      await startServices(it);
      t.fits(
        await it.get('holoseat.local/api/health'),
        { sensor: { state: 'ok' } },
        "it has the Pi's pins, and port 80",
      );
    },
  ],
  [/^scripts\/update (push|install) /, updates],
  [
    /^scripts\/update check$/,
    async (t, it) => {
      const version = await nextBundle(it);
      await it.background('/usr/bin/python3 -um http.server --bind 127.0.0.1 8000').prints(/Serving/);
      const settings = { feed: 'http://127.0.0.1:8000/holoseat.bundle', restS: 0, steadyS: 0 };
      await it.sh(`echo '${JSON.stringify(settings)}' >/etc/holoseat/update.json`);
      await it.run();
      t.equal(await runningVersion(it), version, 'installs from the feed');
      t.match(await it.run(), /^nothing to do/, 'only what is newer');
    },
  ],
  [
    /^scripts\/update status$/,
    async (t, it) => t.match(await it.run(), new RegExp(`^running +900\\.${minor}\\.0 [^]*^last +(?!none)`, 'm')),
  ],
  [
    /^scripts\/update rollback$/,
    async (t, it) => {
      await it.run();
      t.equal(await runningVersion(it), `900.${minor - 1}.0`, 'the release before runs');
    },
  ],
  [
    /^scripts\/update cancel$/,
    async (t, it) => {
      const before = await runningVersion(it);
      await nextBundle(it);
      await it.sh(`echo '{"restS": 600}' >/etc/holoseat/update.json`);
      it.background('scripts/update install holoseat.bundle');
      await until(async () => (await it.get('localhost/api/update'))?.phase === 'waiting', 'the update to wait');
      await it.run();
      const status = { phase: 'idle', running: { version: before }, last: { cancelled: true } };
      t.fits(await it.get('localhost/api/update'), status);
    },
  ],
  [
    /^scripts\/update tighten$/,
    async (t, it) => {
      const [data, copy] = ['/var/lib/holoseat', '/var/lib/holoseat/.before-trial'];
      await it.sh(`mkdir -p ${copy}/files; echo '{"version":1,"data":{"mode":"paired"}}' >${data}/access.json`);
      await it.run();
      const saved = JSON.parse(await it.sh(`cat ${copy}/files/access.json; rm -r ${copy} ${data}/access.json`));
      t.fits(saved, { data: { mode: 'paired' } }, "paired-only access reaches a trial's copy of the settings");
    },
  ],
  [
    /^systemctl restart holoseat$/,
    async (t, it) => {
      const pid = () => it.sh(`cut -d ' ' -f 2 /run/holoseat/running || true`);
      const before = await pid();
      await it.run();
      await t.resolves(
        until(async () => ![before, ''].includes(await pid())),
        'names the service',
      );
    },
  ],
  [
    /^sudo systemctl disable /,
    async (t, it) => {
      await it.run();
      await Promise.all(services.map((service) => service.stop()));
      t.equal(await it.sh("find /etc/systemd -name 'holoseat*'"), '', 'no unit is left enabled');
    },
  ],
  [
    /^sudo rm -r /,
    async (t, it) => {
      await it.run();
      t.equal(await it.sh('find /run/changes/usr ! -type d; find /etc -name "holoseat*"'), '', 'no file of it is left');
    },
  ],
];
