import { statSync } from 'node:fs';
import { OUTPUT } from '../machine.js';

export const mib = (bytes) => `${(bytes / 2 ** 20).toFixed(1)} MiB`;

/** A figure from /proc/meminfo or a process's status. */
export const bytesOf = (name, text) => new RegExp(`${name}:\\s+(\\d+)`).exec(text)[1] * 1024;

export const gatewayPid = (machine) => machine.run('systemctl show --value -p MainPID holoseat');

export async function noFailedUnit(t, machine) {
  const state = await machine.run('systemctl is-system-running --wait || true');
  t.equal(await machine.run('systemctl --failed --no-legend'), '', 'no unit has failed');
  t.equal(state, 'running');
}

export async function cacheFits(t, machine, release) {
  await machine.run(`ls ${release}/dist/bin/{holoseat,network-thread}.bundle.js.cache`);
  t.notMatch(await machine.run('journalctl -u holoseat -o cat'), /code cache/, "the board's Node takes the code cache");
}

async function board(t, machine) {
  t.match(await machine.run('cat /proc/cpuinfo'), /CPU part\s+: 0xc08/, 'the processor is a Cortex-A8');
  t.ok(bytesOf('MemTotal', await machine.run('cat /proc/meminfo')) <= 256 * 2 ** 20, 'it has 256 MB');

  const mounts = await machine.run('cat /proc/mounts');
  t.match(mounts, /^\/dev\/ubiblock0_2 \/ squashfs ro/m, 'the root is read-only, on NAND');
  t.match(mounts, /^ubi0:data \/var\/lib ubifs rw/m, 'the data volume is mounted');
  const volumes = await machine.run('cd /sys/class/ubi; for v in ubi0_*; do echo $(cat $v/{name,reserved_ebs}); done');
  const blocks = Object.fromEntries(volumes.split('\n').map((line) => line.split(' ')));
  t.ok(blocks.root > 0 && blocks.root_spare === blocks.root, 'there is room for a second root');
  t.equal(await machine.run('cat /sys/class/watchdog/watchdog0/{identity,state}'), 'sunxi-wdt\nactive');
  // The kernel says this when init's feeder is killed. No other sign is left by the time that systemd has the watchdog.
  t.match(
    machine.console(),
    /watchdog0: watchdog did not stop!/,
    'the initramfs left the watchdog running for systemd',
  );
  t.match(
    await machine.run('journalctl --header'),
    /^(?!.*File path: \/var).*File path: \/run/is,
    'logs are in memory',
  );
}

/** systemd credits the saved seed at the next boot only if it could mark the file. Without it, Node waits for randomness. */
async function seed(t, machine) {
  const GETXATTR = 229;
  const mark = await machine.run(`perl -e '
    my @words = ("/var/lib/systemd/random-seed", "user.random-seed-creditable", "?");
    syscall(${GETXATTR}, @words, 1);
    print $words[2]'`);
  t.equal(mark, '1', 'the random seed will be credited');
}

async function locks(t, machine) {
  t.match(await machine.run('cut -d: -f2 /etc/passwd /etc/shadow'), /^((x|[!*]+)\n?)+$/, 'no account has a password');
  t.notMatch(
    await machine.run('cat /proc/[0-9]*/comm 2>/dev/null || true'),
    /getty|login/,
    'no console offers a shell',
  );
  const listening = (await machine.run('ss -Htln')).split('\n').map((row) => row.split(/\s+/)[3]);
  const outward = listening.filter((address) => !address.startsWith('127.') && !address.endsWith(':23'));
  t.strictSame(outward, ['0.0.0.0:80'], "but for the test's own, port 80 alone is open");

  t.match(await machine.run('cat /etc/machine-id'), /^[0-9a-f]{32}$/, 'the unit has an id');
  const inRoot = await machine.run(
    'mkdir /run/bare; mount --bind / /run/bare; cat /run/bare/etc/machine-id; umount /run/bare',
  );
  t.equal(inRoot, '', 'which the image does not hold');
}

async function service(t, machine) {
  const pid = await gatewayPid(machine);
  t.equal(await machine.run(`stat -c %U /proc/${pid}/task`), 'holoseat', 'the gateway has its own user');
  // The nice value, and the policy: 5 is the idle class.
  const ranks = (await machine.run(`cut -d' ' -f19,41 /proc/${pid}/task/{${pid},*}/stat`)).split('\n');
  t.equal(ranks[0], '-10 0', 'the pedal thread has priority');
  t.ok(ranks.filter((rank) => rank === '0 5').length > 1, "over the network thread and V8's helper");
  t.notOk(ranks.includes('0 0'), 'and no helper outranks the network thread');
  await cacheFits(t, machine, '/usr/lib/holoseat');
  const rating = await machine.run('systemd-analyze security holoseat | tail -n 1');
  t.ok(Number(/: ([\d.]+)/.exec(rating)[1]) <= 3, rating);
}

export async function boot(t, machine) {
  t.comment(`holoseat.ubi: ${mib(statSync(`${OUTPUT}/holoseat.ubi`).size)}`);
  await machine.up();
  await machine.healthy();
  await noFailedUnit(t, machine);
  t.equal(
    await machine.run('systemctl show --value -p NRestarts holoseat'),
    '0',
    'the gateway started at the first try',
  );

  const page = await machine.api('GET /');
  t.fits(page, { status: 200, body: /<title>Holoseat/ }, 'the page answers on port 80');
  for (const check of [board, seed, locks, service]) await check(t, machine);
}
