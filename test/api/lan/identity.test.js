import { execFileSync } from 'node:child_process';
import { http, startGateway } from '../../support/gateway.js';
import t from '../../support/tap.js';
import { addHost, enterOwnLan } from './lan.js';

enterOwnLan();

t.test('a unit that mDNS never names, on an IPv6-only network, keeps its id across a restart', async (t) => {
  execFileSync('ip', ['addr', 'add', 'fd77::1/64', 'dev', 'lan', 'nodad']);
  const { prefix, ip } = await addHost(t);
  ip('addr add fd77::2/64 dev eth0 nodad');
  const serve = (dataDir) => startGateway(t, ['--simulate', '--host', '::'], { prefix, port: 8080, dataDir });
  const id = async () => (await http('http://[fd77::2]:8080/api/access', 'GET')).headers['holoseat-id'];

  const first = await serve();
  const before = await id();
  t.match(before, /^[\w-]{36}$/);
  await first.stop();
  await serve(first.dataDir);
  t.equal(await id(), before);
});
