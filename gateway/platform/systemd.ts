import { spawn } from 'node:child_process';

/**
 * Sends each line of its input to systemd. Node cannot send a datagram to a socket file, and starting systemd-notify
 * for each ping would stall the pedal thread. Perl is part of every Debian system.
 */
const RELAY = String.raw`
  use Socket;
  my $to = pack_sockaddr_un($ENV{NOTIFY_SOCKET} =~ s/^@/\0/r);
  socket(my $systemd, AF_UNIX, SOCK_DGRAM, 0) or die "socket: $!";
  send($systemd, $_, 0, $to) while <STDIN>;
`;
const PINGS_PER_PERIOD = 3;

/** Tells systemd that the gateway is ready, and from then on that this thread is alive. Outside systemd it does nothing. */
export function notifySystemd(): void {
  if (!process.env.NOTIFY_SOCKET) return;

  const relay = spawn('perl', ['-e', RELAY], { stdio: ['pipe', 'ignore', 'inherit'] });
  relay.on('error', (error) => console.error(`holoseat: cannot reach systemd (${error.message}); install perl-base`));
  // If the relay dies the pings stop, and systemd starts both afresh.
  relay.stdin.on('error', () => {});
  relay.stdin.write('READY=1\n');

  const periodMs = Number(process.env.WATCHDOG_USEC) / 1000;
  if (periodMs > 0) setInterval(() => relay.stdin.write('WATCHDOG=1\n'), periodMs / PINGS_PER_PERIOD);
}
