import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { readlinkSync } from 'node:fs';
import { needsRoot } from '../../support/root.js';
import t from '../../support/tap.js';
import { until } from '../../support/until.js';

export const OWN_ADDRESS = '10.77.0.1';

function ip(prefix, command) {
  const [program, ...args] = [...prefix, 'ip', ...command.split(' ')];
  execFileSync(program, args);
}

/**
 * Runs the calling test file again in network and mount namespaces of its own, and returns only there.
 * It then has a bridge at OWN_ADDRESS and an empty /run, and nothing it sends can reach this machine's interfaces.
 */
export function enterOwnLan() {
  const { skip } = needsRoot('to make network namespaces');
  if (skip) {
    t.plan(0, skip);
    process.exit();
  }
  const namespace = readlinkSync('/proc/self/ns/net');
  if ((process.env.FORMER_NAMESPACE ?? namespace) === namespace) {
    process.env.FORMER_NAMESPACE = namespace;
    const again = ['--net', '--mount', process.execPath, process.argv[1]];
    process.reallyExit(spawnSync('unshare', again, { stdio: 'inherit' }).status ?? 1);
  }
  execFileSync('mount', ['-t', 'tmpfs', 'tmpfs', '/run']);
  for (const command of [
    'link set lo up',
    'link add lan type bridge mcast_snooping 0',
    `addr add ${OWN_ADDRESS}/24 dev lan`,
    'link set lan up',
  ]) {
    ip([], command);
  }
}

/** Another host on the bridge, with `address` if one is given. `prefix` runs a program there. */
export async function addHost(t, address) {
  const holder = spawn('unshare', ['--net', 'cat'], { stdio: ['pipe', 'ignore', 'inherit'] });
  t.teardown(() => holder.kill());
  await until(() => readlinkSync(`/proc/${holder.pid}/ns/net`) !== readlinkSync('/proc/self/ns/net'));
  const prefix = ['nsenter', `--net=/proc/${holder.pid}/ns/net`];
  ip([], `link add v${holder.pid} master lan up type veth peer name eth0 netns ${holder.pid}`);
  const host = { prefix, ip: (command) => ip(prefix, command) };
  host.ip('link set lo up');
  if (address) host.ip(`addr add ${address}/24 dev eth0`);
  host.ip('link set eth0 up');
  return host;
}
