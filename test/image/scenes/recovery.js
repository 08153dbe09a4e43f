import { execFile } from 'node:child_process';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { KEY } from '../../rig/pc.js';
import { tempFolder } from '../../support/folder.js';
import { eventually, OUTPUT } from '../machine.js';
import { cacheFits, gatewayPid } from './boot.js';
import { pedalTo, pinsAreArmed } from './ride.js';

const run = promisify(execFile);

/** It ruins the settings before it dies, as a release with a bad migration might. */
export const CRASHING_GATEWAY = `
  const { readdirSync, writeFileSync } = require('node:fs');
  for (const name of readdirSync('/var/lib/holoseat').filter((name) => !name.startsWith('.')))
    writeFileSync('/var/lib/holoseat/' + name, 'ruined');
  process.abort();
`;

/** Signals the gateway, and waits until its successor is healthy. Neither signal lets it give its pins back. */
export async function replaceGateway(machine, signal) {
  const pid = await gatewayPid(machine);
  await machine.run(`kill -${signal} ${pid}`);
  await eventually('a new gateway', async () => !['0', pid].includes(await gatewayPid(machine)));
  await machine.healthy();
}

export async function watchdog(t, machine) {
  await replaceGateway(machine, 'STOP');
  t.match(await machine.run('journalctl -u holoseat -o cat'), /Watchdog timeout/, 'systemd restarts a frozen gateway');
  await pinsAreArmed(t, machine, 'the speed pin has its interrupt function back');
  await t.resolves(pedalTo(machine, 40, KEY.w), 'and pedalling works again');

  await replaceGateway(machine, 'KILL');
  await pinsAreArmed(t, machine, 'so it has after a kill');
  await t.resolves(pedalTo(machine, -40, KEY.s), 'and pedalling back works');
}

/** Signs the image's own release under another version, and sends it from the LAN. */
async function push(machine, version, program) {
  const [folder, bundle] = ['release', 'bundle'].map((name) => join(tempFolder(), name));
  cpSync(`${OUTPUT}/gateway`, folder, { recursive: true });
  const manifest = join(folder, 'package.json');
  writeFileSync(manifest, JSON.stringify({ ...JSON.parse(readFileSync(manifest, 'utf8')), version }));
  if (program) writeFileSync(join(folder, 'dist/bin/holoseat.js'), program);

  const tool = (name, ...args) => run(process.execPath, [`dist/bin/${name}.js`, ...args]);
  await tool('release', 'build', '--from', folder, '--key', `${OUTPUT}/keys/release.key`, '--out', bundle);
  return tool('update', 'push', `127.0.0.1:${machine.httpPort}`, bundle, `--token=${machine.token}`).catch(
    (error) => error,
  );
}

async function running(machine) {
  await machine.healthy();
  const body = await eventually("the updater's status", async () => {
    const answer = await machine.api('GET /api/update');
    return answer.status === 200 && answer.body;
  });
  const command = await machine.run(`tr '\\0' ' ' </proc/${await gatewayPid(machine)}/cmdline`);
  return { version: body.running?.version, outcome: body.last?.outcome, folder: /(\S+)\/dist\/bin/.exec(command)[1] };
}

export async function updates(t, machine) {
  const defaults = { enabled: true, stepsize: 3, forward: 'd', reverse: 'a' };
  t.equal((await machine.api('POST /api/defaults', defaults)).status, 200);

  const good = await push(machine, '900.0.1');
  t.equal(good.code, undefined, `a good update is kept: ${good.stderr.trim()}`);
  const installed = await running(machine);
  t.fits(installed, { version: '900.0.1', outcome: 'installed', folder: /^\/var\/lib\/holoseat-releases\// });
  await cacheFits(t, machine, installed.folder);
  await t.resolves(pedalTo(machine, 40, KEY.d), 'it pedals with the stored key');

  const bad = await push(machine, '900.0.2', CRASHING_GATEWAY);
  t.equal(bad.code, 1, `a signed update that crashes is not: ${bad.stderr.trim()}`);
  t.strictSame(await running(machine), { ...installed, outcome: 'failed' }, 'the release before it runs again');
  t.fits((await machine.api('GET /api/defaults')).body, defaults, 'with the settings intact');
  await t.resolves(pedalTo(machine, -40, KEY.a), 'and it pedals');
}
