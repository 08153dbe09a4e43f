import { spawn } from 'node:child_process';
import { join } from 'node:path';
import { tempFolder } from '../support/folder.js';
import { startGateway } from '../support/gateway.js';
import t from '../support/tap.js';
import { until } from '../support/until.js';

t.setTimeout(300_000);

/** systemd's end of the socket. Node cannot receive datagrams on a file either. */
const LISTENER = String.raw`
  use Socket; $| = 1;
  socket(my $socket, AF_UNIX, SOCK_DGRAM, 0) or die;
  bind($socket, pack_sockaddr_un($ARGV[0])) or die;
  print "listening\n";
  print $_ while defined recv($socket, $_, 99, 0);
`;

t.test('systemd hears that the gateway is ready, and then that it is alive', async (t) => {
  const path = join(tempFolder(), 'notify');
  const systemd = spawn('perl', ['-e', LISTENER, path]);
  t.teardown(() => systemd.kill());
  let heard = '';
  systemd.stdout.on('data', (text) => (heard += text));
  await until(() => heard);

  await startGateway(t, ['--simulate'], { env: { NOTIFY_SOCKET: path, WATCHDOG_USEC: '90000' } });
  await until(() => heard.split('WATCHDOG').length > 3);
  t.match(heard, /^listening\nREADY=1\n(WATCHDOG=1\n)+$/);
});
