import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { GatewayWatch } from '#gateway/appliance/updater/watch.js';
import { HOLOSEAT, holoseat, runProgram, startGateway } from '../../support/gateway.js';
import t from '../../support/tap.js';
import { until } from '../../support/until.js';
import { addHost, enterOwnLan, OWN_ADDRESS } from './lan.js';

enterOwnLan();
const neighbour = await addHost(t, '10.77.0.2');
neighbour.ip('addr add fd77::2/64 dev eth0 nodad');
execFileSync('ip', 'addr add fd77::1/64 dev lan nodad'.split(' '));
execFileSync('ip', 'addr add 10.78.0.1/24 dev lan'.split(' '));
writeFileSync('/run/hosts', `127.0.0.1 localhost\n${OWN_ADDRESS} bike\n`);
execFileSync('mount', ['--bind', '/run/hosts', '/etc/hosts']);

t.jobs = 4;
for (const [host, address, port] of [
  [OWN_ADDRESS, OWN_ADDRESS, 8081],
  ['fd77::1', '[fd77::1]', 8082],
  ['bike', OWN_ADDRESS, 8083],
]) {
  t.test(`a paired-only gateway on ${host} answers its own machine's programs, and no neighbour`, async (t) => {
    const options = ['--simulate', '--host', host, '--access', 'paired'];
    await startGateway(t, options, { port });
    const doctor = await until(async () => {
      const result = await holoseat('doctor', ...options, '--port', String(port));
      return !/FAIL link/.test(result.stdout) && result;
    });
    t.fits(doctor, { code: 0, stderr: '', stdout: new RegExp(`ok +gateway[^]*ok +network +LAN address ${host}\n$`) });
    t.ok(await new GatewayWatch({}, { gateway: { host, port } }).health(), "the updater's check");
    const curl = await runProgram([...neighbour.prefix, 'curl', '-s', `http://${address}:${port}/api/health`]);
    t.equal(JSON.parse(curl.stdout).code, 'unpaired');
  });
}

t.test("the doctor asks another machine's gateway as any guest does", async (t) => {
  await startGateway(t, ['--simulate', '--feather', 'none', '--host', '0.0.0.0'], { port: 8084 });
  const doctor = [process.execPath, HOLOSEAT, 'doctor', '--host', OWN_ADDRESS, '--port', '8084'];
  t.fits(await runProgram([...neighbour.prefix, ...doctor]), { code: 0, stdout: /ok +gateway +answers at/ });
});
