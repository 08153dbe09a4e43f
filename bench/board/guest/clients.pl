# The unit's callers. They have to live in the guest to share its clock, so they are in Perl, which is light and there.
#   edges           prints how many edges the program has counted
#   crowd SECONDS   four games listen, and a phone loads the page every two seconds
use strict;
use IO::Select;
use IO::Socket::INET;

my $unit = '10.0.2.15';
my @visit = qw(/ /page.css /page.js /icon.svg /api/main/version /api/health /api/access /api/ride /api/configuration);
my $games = 4;
my $visit_every_s = 2;

sub ask {
  my ($path, @headers) = @_;
  my $socket = IO::Socket::INET->new("$unit:80") or die "bench: failed: cannot connect: $!\n";
  syswrite $socket, join "\r\n", "GET $path HTTP/1.1", "Host: $unit", @headers, '', '';
  return $socket;
}

sub answer_of {
  my ($socket) = @_;
  my $answer = do { local $/; <$socket> };
  $answer =~ /^HTTP\S+ 200/ or die "bench: failed: the answer was ", substr($answer, 0, 40), "\n";
  return $answer;
}

# A WebSocket text frame, with a mask of zeros.
sub tell_server { syswrite $_[0], pack('CCN', 0x81, 0x80 | length $_[1], 0) . $_[1] }

sub game {
  my @upgrade = ('Connection: Upgrade', 'Upgrade: websocket', 'Sec-WebSocket-Version: 13');
  return ask('/socket.io/?EIO=4&transport=websocket', @upgrade, 'Sec-WebSocket-Key: ' . 'A' x 22 . '==');
}

sub listen_until {
  my ($end) = @_;
  my $sockets = IO::Select->new(map { game() } 1 .. $games);
  my %events = map { $_ => 0 } $sockets->handles;
  while (time < $end) {
    for my $socket ($sockets->can_read(1)) {
      sysread $socket, my $text, 65536 or die "bench: failed: a game was dropped\n";
      tell_server($socket, '40') if $text =~ /0\{"sid".*pingInterval/;
      tell_server($socket, '3') if $text =~ /\x81\x012/;
      $events{$socket} += () = $text =~ /\["cadence"/g;
    }
  }
  print "bench: games @{[ values %events ]}\n";
}

sub visit_until {
  my ($end) = @_;
  my $visits = 0;
  for (; time < $end; $visits++) {
    my $next = time + $visit_every_s;
    answer_of($_) for map { ask($_, 'Accept-Encoding: gzip', 'Connection: close') } @visit;
    sleep $next - time if $next > time;
  }
  print "bench: visits $visits\n";
}

my ($mode, $seconds) = @ARGV;
if ($mode eq 'edges') {
  print answer_of(ask('/api/health', 'Connection: close')) =~ /"edges":(\d+)/;
} else {
  my $end = time + $seconds;
  if (fork) { listen_until($end); wait } else { visit_until($end) }
}
