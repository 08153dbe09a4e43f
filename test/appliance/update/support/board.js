import { spawn, spawnSync } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { exchange } from '#gateway/platform/http.js';
import { layoutOf } from '#gateway/appliance/updater/layout.js';
import { readStatus } from '#gateway/appliance/updater/status.js';
import { install } from '#gateway/appliance/updater/updater.js';
import { tempFolder } from '../../../support/folder.js';
import t from '../../../support/tap.js';
import { until } from '../../../support/until.js';
import { filesOf, keys, streamOf } from './bundles.js';
import { answerFor } from './stand-in.js';

// Each file starts hundreds of processes, which on a loaded machine outlasts tap's 30 s.
t.setTimeout(600_000);

export const inProject = (path) => fileURLToPath(new URL(`../../../../${path}`, import.meta.url));
const LAUNCH = inProject('scripts/launch');
process.env.PATH = `${inProject('test/appliance/update/support')}:${process.env.PATH}`;
const SERVICE_ENV = {
  PATH: `${inProject('test/appliance/update/support/service-path')}:${process.env.PATH}`,
  REAL_NODE: process.execPath,
};
// Loading certificates would be most of the cost of each of the hundreds of starts here.
delete process.env.NODE_EXTRA_CA_CERTS;

/** Starts a program; `done` gives its exit and output. */
export function start(command, args, env = {}) {
  const child = spawn(command, args, { env: { ...process.env, ...env } });
  const output = { stdout: '', stderr: '' };
  for (const name of Object.keys(output)) child[name].on('data', (text) => (output[name] += text));
  return { child, output, done: once(child, 'close').then(([status, signal]) => ({ status, signal, ...output })) };
}

/** A board's files in a folder, with the real launcher kept running as holoseat.service would. One at a time. */
export class Board {
  root = tempFolder();
  layout = layoutOf(this.root);
  /** A loopback address of its own keeps the port free across restarts. */
  address = { host: `127.${randomInt(1, 255)}.${randomInt(256)}.${randomInt(1, 255)}`, port: 18_080 };
  launcher = LAUNCH;
  launchArgs = [];
  starts = 0;

  static make(t, settings = {}) {
    const board = new this();
    process.env.HOLOSEAT_ROOT = board.root;
    for (const [path, text] of Object.entries(filesOf('1.0.0'))) board.write(`usr/lib/holoseat/${path}`, text);
    board.write('etc/holoseat/release.pub', keys.publicKey.export({ type: 'spki', format: 'pem' }));
    board.write('etc/holoseat/config.json', JSON.stringify(board.address));
    board.write('var/lib/holoseat/settings.json', 'as the rider left them');
    mkdirSync(board.layout.store);
    board.set(settings);
    t.teardown(() => board.cutPower());
    return board;
  }

  path = (path) => join(this.root, path);
  read = (path) => (existsSync(this.path(path)) ? readFileSync(this.path(path), 'utf8') : undefined);
  remove = (path) => rmSync(this.path(path), { recursive: true, force: true });
  status = () => readStatus(this.layout);
  install = (bundle, may = {}) => install(this.layout, streamOf(bundle), may, () => {});
  update = (args, env) => start(process.execPath, [inProject('dist/bin/update.js'), ...args], env);
  releases = () => readdirSync(this.layout.store).filter((name) => name !== 'state');

  write(path, content = '') {
    mkdirSync(dirname(this.path(path)), { recursive: true });
    writeFileSync(this.path(path), content);
    return this.path(path);
  }

  set(settings) {
    this.write('etc/holoseat/update.json', JSON.stringify({ restS: 0, steadyS: 0, trialS: 60, ...settings }));
  }

  /** Every path under /var with its content, to show that nothing changed. */
  snapshot() {
    const paths = readdirSync(this.path('var'), { recursive: true }).map((path) => `var/${path}`);
    return Object.fromEntries(paths.map((path) => [path, statSync(this.path(path)).isFile() && this.read(path)]));
  }

  /** The version of the stand-in gateway that answers, if one does. */
  version() {
    return exchange({ ...this.address, path: '/version' }).then(
      ({ body }) => body,
      () => undefined,
    );
  }

  /** The launcher drops its copy of the settings a moment after a trial ends. */
  untilTidy() {
    return until(() => !readdirSync(this.path('var/lib/holoseat')).some((name) => name.startsWith('.before-trial')));
  }

  powerOn() {
    mkdirSync(this.path('run/holoseat'), { recursive: true });
    this.powered = true;
    this.supervising = this.supervise();
  }

  /** Gives the version that comes up. */
  boot() {
    this.powerOn();
    return until(() => this.version(), 'a gateway');
  }

  async cutPower() {
    this.powered = false;
    await this.supervising;
    ['run/holoseat', 'restart'].forEach(this.remove);
  }

  async supervise() {
    while (this.powered) {
      this.starts++;
      const env = { ...process.env, ...SERVICE_ENV };
      const service = spawn(this.launcher, this.launchArgs, { env, detached: true, stdio: ['pipe', 'pipe', 'ignore'] });
      let alive = true;
      service.stdout.on('data', (line) => {
        if (alive && String(line).startsWith('{')) answerFor(service, JSON.parse(line), this);
      });
      const ended = once(service, 'exit').then(() => (alive = false));
      while (alive && this.powered && !existsSync(this.path('restart'))) await sleep(10);
      const result = alive ? 'success' : 'exit-code';
      this.remove('restart');
      try {
        process.kill(-service.pid, 'SIGKILL');
      } catch {
        // Nothing was left of it.
      }
      await ended;
      if (this.powered) spawnSync(this.launcher, ['--stopped'], { env: { ...process.env, SERVICE_RESULT: result } });
    }
  }
}
