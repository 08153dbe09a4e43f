// scripts/install on a running Debian, with the commands of docs/other-boards.md.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { commandsOf } from '../../docs/manual.js';
import { KEY } from '../../rig/pc.js';
import { tempFolder } from '../../support/folder.js';
import { eventually, OUTPUT, startMachine } from '../machine.js';
import { gatewayPid, noFailedUnit } from './boot.js';
import { pairing, pedalTo } from './ride.js';

const PAGE = readFileSync('docs/other-boards.md', 'utf8');
const REMOVAL = /^## Removing it\n[^]*?(?=^## |$(?![^]))/m.exec(PAGE)[0];
const INSTALL = commandsOf(PAGE).find(({ text }) => text.startsWith('sudo scripts/install ')).text;
/** This board's, in the place of the page's. */
const CONFIG = { speedPin: 'PG13', directionPin: 'PE0', feather: '/dev/ttyUSB0' };
const DEFAULTS = { enabled: true, stepsize: 3, forward: 'd', reverse: 'a' };

/** The shell is root's, and this Debian has no sudo. */
const type = (machine, command) => machine.run(`sudo() { "$@"; }; cd /root/holoseat\n${command}`);

/** This also starts it, so that the next step meets it running. */
const updaterAnswers = (machine) =>
  eventually("the updater's status", async () => (await machine.api('GET /api/update')).body.phase === 'idle');

/** A line for each file, account, unit and listening socket. systemd's and the console's own records are left out. */
async function inventory(machine) {
  const text = await machine.run(`
    find / /run -xdev \\( -path /var/log/journal -o -path /run/systemd -o -path /run/udev -o -path /run/log \\
      -o -path /run/agetty.reload -o -path '/run/credentials/*getty@*' -o -path /var/lib/systemd \\) -prune -o -printf 'file %p\\n'
    cut -d: -f1 /etc/passwd | sed 's/^/user /'
    cut -d: -f1 /etc/group | sed 's/^/group /'
    systemctl list-units --all --plain --no-legend 'holoseat*' | sed 's/^/unit /'
    grep -ls holoseat /proc/[0-9]*/cgroup | sed 's/^/process /'
    ss -Htln | tr -s ' ' | cut -d ' ' -f 4 | sed 's/^/port /'`);
  return new Set(text.split('\n'));
}

/** Whether the page names that line's thing, or a folder that holds it, among what stays. */
function isSaidToStay(line) {
  const prose = REMOVAL.split('```').at(-1);
  const [kind, name] = line.split(' ');
  if (kind !== 'file') return new RegExp(`${kind}\\s+\`${name}\``).test(prose);
  return [...prose.matchAll(/`(\/[^`]+)`/g)].some(([, path]) => `${name}/`.startsWith(`${path}/`));
}

export async function install(t) {
  const folder = tempFolder();
  execFileSync('test/image/debian/disk', [folder], { stdio: ['ignore', 'ignore', 'pipe'] });
  const machine = await startMachine({
    disk: join(folder, 'disk.img'),
    archives: [join(folder, 'init.gz')],
    kernelOptions: ['net.ifnames=0'],
    consoleLog: `${OUTPUT}/debian-console.log`,
  });
  t.teardown(() => machine.stop());
  await machine.up();
  await noFailedUnit(t, machine);
  await type(machine, `echo '${JSON.stringify(CONFIG)}' >${/--config (\S+)/.exec(INSTALL)[1]}`);
  const before = await inventory(machine);

  // The guest has no way to npm's registry, so the release was staged outside.
  t.match(await type(machine, `${INSTALL} --release release`), /Holoseat is running/);
  await machine.healthy();
  await t.resolves(pedalTo(machine, 40, KEY.w), 'with no restart, pedalling holds W');
  await pairing(t, machine);
  t.equal((await machine.api('POST /api/defaults', DEFAULTS)).status, 200);
  await t.resolves(updaterAnswers(machine), 'the updater answers');

  const pid = await gatewayPid(machine);
  const again = 'scripts/install --release release --feed http://127.0.0.1:9/holoseat.bundle';
  t.match(await type(machine, again), /Holoseat is running/, 'it can be installed again, with another option');
  await machine.healthy();
  t.not(await gatewayPid(machine), pid, 'which restarts the gateway');
  await t.resolves(pedalTo(machine, 40, KEY.d), 'with its pins and settings');
  t.equal(await machine.run('systemctl is-active holoseat-update-feed.timer'), 'active', 'and the new option');
  await t.resolves(updaterAnswers(machine), 'and its updater');

  // The removal may meet a look at the feed under way.
  await machine.run('systemctl start --no-block holoseat-update-feed');
  for (const { text } of commandsOf(REMOVAL)) await t.resolves(type(machine, text), text);
  const after = await inventory(machine);
  const left = [...after].filter((line) => !before.has(line));
  const lost = [...before].filter((line) => !after.has(line));
  t.strictSame(
    left.filter((line) => !isSaidToStay(line)),
    [],
    'nothing is left but what the page says stays',
  );
  t.ok(left.includes('file /var/lib/holoseat/defaults.json'), 'such as the settings');
  t.strictSame(lost, [], "and nothing of the system's own has gone");
  await noFailedUnit(t, machine);
}
