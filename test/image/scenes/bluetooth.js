// The shipped unit on the kernel's hci0, which is one of btvirt's controllers on a serial line.
import { execFileSync } from 'node:child_process';
import { createInterface } from 'node:readline';
import * as rides from '../../bluetooth/rides.js';
import { eventually } from '../machine.js';
import { bytesOf, gatewayPid, mib } from './boot.js';

const UNIT = 'holoseat-bluetooth.service';
const DROP_IN = `/run/systemd/system/${UNIT}.d`;
const WAIT_LIMIT_MS = 300_000;
const CAP_NET_ADMIN = 12n;
/** HCIDEVUP. bluetoothd leaves a radio so, and the user channel refuses it. */
const SWITCH_ON = `perl -e 'socket my $s, 31, 3, 1 or die $!; ioctl $s, 0x400448c9, 0 or $! == 114 or die $!'`;

const { choose, failsWith, holdsW, letsGo, linkIs } = rides;
const programPid = (machine) => machine.run(`systemctl show --value -p MainPID ${UNIT}`);
const statusOf = (machine, pid) => machine.run(`cat /proc/${pid}/status /proc/meminfo`);

async function plugIn(machine, dongle) {
  const socket = machine.start('bluetooth-uart').setNoDelay();
  const toController = dongle.attach({
    write: (packet) => socket.writable && socket.write(`${packet.toString('hex')}\n`),
    destroy: () => socket.end(),
  });
  createInterface(socket).on('line', (hex) => /^[\da-f]+$/.test(hex) && toController(Buffer.from(hex, 'hex')));
  await eventually('hci0', () => machine.run('ls -d /sys/class/bluetooth/hci0/rfkill*'), WAIT_LIMIT_MS);
}

async function unused(t, machine) {
  t.equal(await programPid(machine), '0', 'unused, Bluetooth has no process');
  t.notMatch(await machine.run('cat /proc/modules'), /^(bluetooth|bt)/m, 'and no module');
  t.comment(
    `unused: the gateway's VmRSS is ${mib(bytesOf('VmRSS', await statusOf(machine, await gatewayPid(machine))))}`,
  );
}

async function dongleSupport(t, machine) {
  const drivers = { RTL8761BU: 'v0BDAp8771d0200', CSR8510: 'v0A12p0001d8891' };
  for (const [chip, id] of Object.entries(drivers))
    t.equal(
      await machine.run(`modprobe -R usb:${id}dcE0dsc01dp01icE0isc01ip01in00 | sort -u`),
      'btusb',
      `udev would load btusb for a ${chip}`,
    );
  await machine.run('modprobe btusb; modprobe -d /run/test/usr hci_uart');
  t.equal(
    await machine.run(
      'cd /lib/firmware; for f in $(modinfo -F firmware btrtl | grep 8761bu); do test -s $f; echo $f; done | wc -l',
    ),
    '2',
    "which loads, and has the Realtek's two files",
  );
}

async function faults(t, machine, unit, room) {
  const doctor = () => machine.run('holoseat doctor || true');
  await choose(unit, room.sensor);
  await t.resolves(failsWith(unit, /no Bluetooth radio; plug in/), 'health says that there is no radio');
  t.match(await doctor(), /FAIL +sensor .*no Bluetooth radio/, 'and so does the doctor');
  t.notMatch(await machine.run('cat /proc/modules'), /^bluetooth/m, 'which took no module to find out');

  await machine.run(`systemctl stop holoseat-bluetooth.socket ${UNIT}`);
  await t.resolves(failsWith(unit, /no holoseat-bluetooth.socket/), 'a system without the unit is named');

  await dongleSupport(t, machine);
  await plugIn(machine, room.dongle);
  await machine.run(`
    mkdir ${DROP_IN}; printf '[Service]\\nAmbientCapabilities=\\n' >${DROP_IN}/test.conf
    systemctl daemon-reload; systemctl start holoseat-bluetooth.socket`);
  await t.resolves(failsWith(unit, /no permission .*CAP_NET_ADMIN/), 'so is a missing permission');
  t.match(await doctor(), /FAIL +sensor .*no permission/, 'by the doctor too');

  const block = (isBlocked) => `echo ${Number(isBlocked)} | tee /sys/class/bluetooth/hci0/rfkill*/soft`;
  await machine.run(`${block(true)}; rm -r ${DROP_IN}; systemctl daemon-reload; systemctl restart ${UNIT}`);
  await t.resolves(failsWith(unit, /blocked; run "sudo rfkill unblock/), 'and a radio that rfkill has blocked');

  await unit.signalProgram('SIGSTOP');
  await machine.run(`${block(false)}; ${SWITCH_ON}; systemctl kill --signal=SIGCONT ${UNIT} || true`);
  await t.resolves(linkIs(unit, 'waiting'), 'a radio that is switched on but idle is taken');
}

async function inUse(t, machine) {
  const [program, gateway] = [await programPid(machine), await gatewayPid(machine)];
  const [own, gateways] = [await statusOf(machine, program), await statusOf(machine, gateway)];
  const capabilities = (status) => BigInt(`0x${/CapPrm:\s+(\w+)/.exec(status)[1]}`);
  t.equal(capabilities(own), 1n << CAP_NET_ADMIN, 'the program has CAP_NET_ADMIN alone');
  t.equal(capabilities(gateways) & (1n << CAP_NET_ADMIN), 0n, 'and the gateway does not');
  const userOf = (status) => /Uid:\s+(\d+)/.exec(status)[1];
  t.notOk(['0', userOf(gateways)].includes(userOf(own)), "its user is neither root nor the gateway's");

  for (const [name, status] of Object.entries({ program: own, gateway: gateways }))
    t.comment(
      `in use: the ${name} has ${['VmRSS', 'RssAnon'].map((key) => `${key} ${mib(bytesOf(key, status))}`).join(', ')}`,
    );
  const available = bytesOf('MemAvailable', own);
  t.ok(available >= 110 * 2 ** 20, `in use, ${mib(available)} is available`);
}

export async function bluetooth(t, machine) {
  execFileSync('test/bluetooth/guest/build', { stdio: ['ignore', 2, 2] });
  const room = await rides.startRoom(t);
  const unit = {
    pc: machine.feather.pc,
    api: (route, body) => machine.api(route, body),
    wait: (what, probe) => eventually(what, probe, WAIT_LIMIT_MS),
    signalProgram: (signal) => machine.run(`systemctl kill --kill-whom=main --signal=${signal} ${UNIT}`),
  };
  const { kind } = (await machine.api('GET /api/sensor')).body;
  const gateway = await gatewayPid(machine);

  await unused(t, machine);
  await faults(t, machine, unit, room);
  await rides.ride(t, unit, room);
  await inUse(t, machine);
  await rides.crashAndHang(t, unit, room);

  room.dongle.unplug();
  await t.resolves(letsGo(unit), 'unplugging the radio lets go');
  await failsWith(unit, /Bluetooth radio/);
  await plugIn(machine, room.dongle);
  await t.resolves(holdsW(unit), 'and plugging it in carries on');

  await rides.resistance(t, unit, room);
  await machine.api('PUT /api/sensor', { kind });
  await unit.wait('the bike to be free', () => !room.bike.connection);
  await rides.search(t, unit, room);
  rides.onlyTheChosen(t, room, [room.sensor, room.bike]);

  await t.resolves(
    unit.wait('the program to end', async () => (await programPid(machine)) === '0'),
    'unused again, the program ends',
  );
  room.dongle.unplug();
  await machine.healthy();
  t.equal(await gatewayPid(machine), gateway, 'the gateway ran throughout');
}
