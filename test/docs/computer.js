import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { ROOT } from '../rig/build.js';
import { GR8, startGpio } from '../rig/gpio.js';
import { tempFolder } from '../support/folder.js';
import { until } from '../support/until.js';

/** Only ends a failing test. */
const LIMIT_MS = 600_000;
const PI_4 = { label: 'pinctrl-bcm2711', base: 512, lines: 58 };

/** A user's environment with an empty home. npm keeps this machine's registry and download cache. */
function environment(home) {
  const npmConfig = (key) => execFileSync('npm', ['config', 'get', key], { encoding: 'utf8' }).trim();
  const inherited = Object.entries(process.env).filter(([name]) => !/^(npm_|XDG_|TAP|HOLOSEAT_|INIT_CWD)/.test(name));
  return {
    ...Object.fromEntries(inherited),
    HOME: home,
    // npm run adds the folders of the checkout that runs the test, which would make up for what the clone lacks.
    PATH: process.env.PATH.replace(/[^:]*node_modules[^:]*:/g, ''),
    npm_config_userconfig: npmConfig('userconfig'),
    npm_config_cache: npmConfig('cache'),
    npm_config_audit: 'false',
    npm_config_update_notifier: 'false',
  };
}

/**
 * A fresh clone of the last commit, on a computer with a LAN, GPIO pins, /dev and system folders of its own.
 * Scripts run there, in the clone, unless `online` puts one on this machine to let it reach the npm registry.
 */
export async function startComputer() {
  const [clone, home, bin] = [tempFolder(), tempFolder(), tempFolder()];
  execFileSync('git', ['clone', '--quiet', '--config=advice.detachedHead=false', ROOT, clone]);
  symlinkSync(join(clone, 'dist/bin/holoseat.js'), join(bin, 'holoseat'));
  const onlineEnv = environment(home);
  const PATH = [join(import.meta.dirname, 'bin'), bin, onlineEnv.PATH].join(':');
  const ownEnv = { ...onlineEnv, PATH, npm_config_offline: 'true', no_proxy: '*' };

  const gpio = await startGpio({ chips: [GR8, PI_4] });
  const namespaces = ['unshare', '--mount', '--net', '--pid', '--kill-child', '--mount-proc'];
  const [program, ...args] = [...gpio.prefix, ...namespaces, join(import.meta.dirname, 'isolate')];
  const first = spawn(program, args, { stdio: ['pipe', 'pipe', 'inherit'] });
  const ended = once(first, 'exit');
  const [greeting] = await Promise.race([once(first.stdout, 'data'), ended]);
  if (String(greeting) !== 'ready\n') throw new Error('the commands cannot be isolated from this machine; see above');
  const enter = [
    'nsenter',
    `--target=${first.pid}`,
    '--mount',
    '--net',
    `--pid=/proc/${first.pid}/ns/pid_for_children`,
  ];

  function start(script, { cwd = clone, online = false, env: more = {} } = {}) {
    const [program, ...args] = [...(online ? [] : enter), 'env', `--chdir=${cwd}`, 'bash', '-ec', script];
    const env = { ...(online ? onlineEnv : ownEnv), ...more };
    const child = spawn(program, args, { env, detached: true, stdio: ['ignore', 'pipe', 'pipe'] });
    const job = { stdout: '', output: '', isOver: false };
    child.stdout.on('data', (text) => (job.stdout += text));
    for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (job.output += text));
    const closed = once(child, 'close').then(([status]) => Object.assign(job, { status, isOver: true }));
    return Object.assign(job, {
      /** Waits until it has printed a match, and gives that. */
      async prints(pattern) {
        await until(() => pattern.test(job.output) || job.isOver, `${pattern} from ${script}`, LIMIT_MS);
        if (!pattern.test(job.output)) throw new Error(`${script} ended without ${pattern}:\n${job.output}`);
        return pattern.exec(job.output);
      },
      async stop() {
        if (!job.isOver) process.kill(-child.pid, 'SIGKILL');
        await closed;
      },
    });
  }

  /** What a script printed. It must end with `status`. */
  async function sh(script, { status = 0, ...options } = {}) {
    const job = start(script, options);
    await until(() => job.isOver, script, LIMIT_MS).finally(job.stop);
    if (job.status !== status) throw new Error(`${script} ended with ${job.status}:\n${job.output}`);
    return job.stdout;
  }

  return {
    clone,
    home,
    gpio,
    start,
    sh,
    /** The JSON that curl gets from there, or nothing. */
    get: (url) => sh(`curl -s ${url}`).then(JSON.parse, () => undefined),
    has: (path) => existsSync(resolve(clone, path)),
    read: (path) => readFileSync(resolve(clone, path), 'utf8'),
    write: (path, text) => writeFileSync(resolve(clone, path), text),
    stop: () => (first.stdin.end(), ended.then(gpio.stop)),
  };
}
