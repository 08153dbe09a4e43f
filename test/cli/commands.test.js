import { existsSync, writeFileSync } from 'node:fs';
import { readOptions } from '#gateway/cli/serve-options.js';
import { AS_ROOT, startUnit } from '../end-to-end/unit.js';
import { tempFolder } from '../support/folder.js';
import { HOLOSEAT, holoseat, runProgram, startGateway, startSimulator } from '../support/gateway.js';
import t from '../support/tap.js';
import { until } from '../support/until.js';

const folder = tempFolder();
function configFile(text, encoding) {
  writeFileSync(`${folder}/config.json`, text, encoding);
  return ['--config', `${folder}/config.json`];
}
const optionsOf = (...args) => readOptions(args, '');

t.test('flags override the file, which may be as Notepad saves it', async (t) => {
  const file = configFile(
    '\uFEFF{\r\n"Port": 80, "speed-pin": 17, "directionPin": "None", "dataDir": "data", "debug": "True"}',
    'utf16le',
  );
  t.fits(optionsOf(...file, '--port', '81'), {
    port: 81,
    speedPin: '17',
    directionPin: 'none',
    dataDir: `${folder}/data`,
    debug: true,
  });
  t.fits(optionsOf(), {
    host: '127.0.0.1',
    port: 8080,
    feather: '/dev/ttyS1',
    speedPin: 'PG13',
    directionPin: 'PE0',
    access: 'guarded',
  });
  t.equal(
    optionsOf(...configFile('{"feather":"/dev/ttyS1"}'), '--simulate').feather,
    undefined,
    "a unit's file does not aim the simulator at its PC",
  );
});

t.test('a bad option is named', async (t) => {
  t.throws(() => optionsOf('--port', 'eighty'), /^--port must be a number, not "eighty"/);
  t.throws(() => optionsOf('--pulses-per-turn', '0'), /^--pulses-per-turn must be at least 1/);
  t.throws(() => optionsOf('--speed-pin', 'none'), /^--speed-pin must be like PG13/);
  t.throws(() => optionsOf('--speed-pin', 'pe0'), /both pe0/);
  t.throws(() => optionsOf('--access', 'open'), /^--access must be "guarded" or "paired"/);
  t.throws(() => optionsOf(...configFile('{"prot":80}')), /config.json: prot is not a known field/);
  t.throws(() => optionsOf(...configFile('{\n"port":80,\n}')), /config.json: the file is not valid JSON at line 3/);
  t.throws(() => optionsOf('--config', `${folder}/none`), /none: no such file/);
});

t.test('every command has help, and fails in one line', async (t) => {
  const commands = [...(await holoseat('--help')).stdout.matchAll(/^ {2}(\w+)/gm)].map(([, name]) => name);
  t.strictSame(commands, ['serve', 'replay', 'discover', 'doctor', 'camera']);
  for (const command of commands)
    t.fits(await holoseat(command, '--help'), { code: 0, stdout: new RegExp(`holoseat ${command}`) });
  t.fits(await holoseat('serve', '--fast'), { code: 1, stdout: /^$/, stderr: /^holoseat: .*--fast.*--help\n$/ });
  t.fits(await holoseat('ride'), { code: 1, stderr: /^holoseat: unknown command "ride".*\n$/ });
});

t.test('beside a running gateway', async (t) => {
  const { url } = await startSimulator(t);
  const { port } = new URL(url);
  const second = await holoseat('serve', '--simulate', '--port', port, '--data-dir', `${folder}/second`);
  t.fits(second, { code: 1, stderr: /^holoseat: cannot listen on 127.0.0.1 port \d+: the port is in use.*\n$/ });
  t.notOk(existsSync(`${folder}/second`));
  t.fits(await holoseat('doctor', '--port', port), {
    code: 0,
    stdout: /ok +gateway[^]*ok +pins[^]*ok +firmware +1\.\d+\.\d+[^]*network/,
  });

  t.test("on an installed unit, the doctor asks the service's gateway", AS_ROOT, async (t) => {
    const install = `mount -t tmpfs tmpfs /etc && mkdir /etc/holoseat && echo "$0" >/etc/holoseat/config.json && exec "$@"`;
    const config = JSON.stringify({ port: Number(port) });
    const command = ['unshare', '--mount', 'sh', '-c', install, config, process.execPath, HOLOSEAT, 'doctor'];
    t.fits(await runProgram(command), { code: 0, stdout: new RegExp(`answers at ${url}`) });
  });
});

t.test('with --feather none it is never disconnected', async (t) => {
  const gateway = await startGateway(t, ['--simulate', '--feather', 'none']);
  t.fits(await gateway.get('/api/health'), { ok: true, link: { state: 'none' } });
  t.equal((await gateway.get('/api/main/enabled')).state, 'enabled');
});

t.test('with no gateway, the doctor tries the hardware', AS_ROOT, async (t) => {
  const { feather, gpio } = await startUnit(t);
  const doctor = (...args) =>
    runProgram([...gpio.prefix, process.execPath, HOLOSEAT, 'doctor', '--port', '0', ...args]);
  await gpio.pedal(60);
  t.fits(await doctor('--feather', feather.path), {
    code: 0,
    stdout: /sensor +[1-9]\d* edges[^]*ok +firmware[^]*ok +usb/,
  });
  t.fits(await doctor('--feather', `${folder}/tty`, '--speed-pin', 'PH1'), {
    code: 1,
    stdout: /FAIL pins +speed pin PH1[^]*FAIL link +cannot open/,
    stderr: /^holoseat: .*pins, link\n$/,
  });
});

t.test('the simulator is driven from a terminal', async (t) => {
  const tmux = (...args) => runProgram(['tmux', '-S', `${folder}/tmux`, ...args]);
  t.teardown(() => tmux('kill-server'));
  const serve = [process.execPath, HOLOSEAT, 'serve', '--simulate', '--port', '0', '--data-dir', folder];
  await tmux('new-session', '-d', 'sh', '-c', '"$@"; echo "exit $?"; cat', 'sh', ...serve);
  const steps = [
    [[], /cadence +[1-9]\d* rpm .* enabled +held: w/],
    [['Space', 'Down', 'Down', 'Down', 'Down'], /cadence +-(39|4[01]) rpm .* held: s/],
    [['e'], /disabled +held: -/],
    [['u'], /disconnected/],
    [['q'], /exit 0/],
  ];
  for (const [keys, screen] of steps) {
    await tmux('send-keys', ...keys);
    t.ok(
      await until(async () => screen.test((await tmux('capture-pane', '-p')).stdout), String(screen)),
      String(screen),
    );
  }
});
