// The two pin drivers side by side, on the real kernel, while the gateway is made to stand still.
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { WebSocket } from 'ws';
import { CadenceEngine } from '#gateway/core/cadence/engine.js';
import { KEY } from '../../rig/pc.js';
import { eventually } from '../machine.js';
import { EDGES_PER_TURN, FUNCTION } from '../pins.js';
import { bytesOf, gatewayPid, mib } from './boot.js';
import { replaceGateway } from './recovery.js';
import { pedalTo, pinsAreArmed } from './ride.js';

/** What guest/set-up mounts on /etc/holoseat. */
const CONFIG = '/run/test-holoseat/config.json';
const RPM = 60;
/** If the host plays the edges less evenly than this, the ride proves little. */
const STEADY_RPM = 5;
const STALLS = 15;
const WARM_UP_EDGES = 3 * EDGES_PER_TURN;

const sensorOf = async (machine) => (await machine.healthy()).sensor;
const rangeOf = (values) => [Math.min(...values), Math.max(...values)];

/** A stall of 200 ms each second. Waiting in `read` starts no program, which would take an emulated guest too long. */
const stallScript = (pid) => `
  exec 3<> <(:)
  for ((i = 0; i < ${STALLS}; i++)); do
    kill -STOP ${pid}; read -t 0.2 -u 3 || true; kill -CONT ${pid}; read -t 0.8 -u 3 || true
  done`;

/** The cadences that a faultless driver would give. A busy host does not play the edges evenly. */
function cadencesAt(timesMs) {
  const engine = new CadenceEngine({ kind: 'tle4966', pulsesPerTurn: EDGES_PER_TURN / 2, invertDirection: false });
  engine.sample({ ms: 0, speed: 0, direction: 1 });
  const cadences = [];
  timesMs.forEach((ms, index) => {
    while (engine.deadlineMs <= ms) {
      engine.advance(engine.deadlineMs);
      if (index >= WARM_UP_EDGES - EDGES_PER_TURN / 2) cadences.push(engine.motion.cadenceRpm);
    }
    engine.sample({ ms, speed: 1 - (index % 2), direction: 1 });
  });
  return cadences;
}

/** Rides through the stalls, and listens as a game does. */
async function stalledRide(t, machine, driver) {
  const pid = await gatewayPid(machine);
  const before = (await sensorOf(machine)).counters;
  const socket = new WebSocket(`ws://127.0.0.1:${machine.httpPort}/ws`);
  const heard = [];
  socket.on('message', (text) => {
    const { event_name: name, data } = JSON.parse(text);
    if (name === 'cadence') heard.push(data.cadence);
  });
  await once(socket, 'open');

  let [stalls, cadences] = [];
  const edges = await machine.pins.pedal(RPM, ({ length }) => {
    if (length === WARM_UP_EDGES) {
      heard.splice(0, heard.length - 1);
      stalls = machine.run(stallScript(pid)).finally(() => (cadences = [...heard]));
    }
    return cadences !== undefined;
  });
  await stalls;
  socket.close();
  await eventually('the release', () => machine.feather.pc.atRest);

  const lost = edges.length - ((await sensorOf(machine)).counters.edges - before.edges);
  const reported = rangeOf(cadences);
  const played = rangeOf(['raisedMs', 'takenMs'].flatMap((time) => cadencesAt(edges.map((edge) => edge[time]))));
  const memory = mib(bytesOf('VmRSS', await machine.run(`cat /proc/${pid}/status`)));
  t.comment(
    `${driver}: lost ${lost} of ${edges.length} edges; ` +
      `read ${reported.join(' to ')} rpm of ${played.join(' to ')} played; VmRSS ${memory}`,
  );
  const wasSteady = played.every((rpm) => Math.abs(rpm - RPM) <= STEADY_RPM);
  return { lost, wasSteady, errorRpm: Math.max(played[0] - reported[0], reported[1] - played[1], 0) };
}

/** Half a turn forward and a quarter back, all over before the gateway runs again. */
async function rideDuringStall(t, machine) {
  const { pc } = machine.feather;
  const pid = await gatewayPid(machine);
  const [before, reports] = [(await sensorOf(machine)).counters, pc.reports.length];
  await machine.run(`kill -STOP ${pid}`);
  await machine.pins.pedal(RPM, ({ length }) => length === 18);
  await machine.pins.pedal(-RPM, ({ length }) => length === 9);
  await sleep(1500);
  await machine.run(`kill -CONT ${pid}`);

  const after = await eventually('the edges', async () => {
    const { counters } = await sensorOf(machine);
    return counters.edges > before.edges && counters;
  });
  t.strictSame(
    [after.edges - before.edges, after.edgesDirectionHigh - before.edgesDirectionHigh],
    [27, 18],
    'edges that waited are all counted, each in its own direction',
  );
  t.strictSame(
    pc.reports.slice(reports).flatMap(({ keys = [] }) => keys),
    [],
    'and press no key late',
  );
}

export async function drivers(t, machine) {
  const hasKoffi = async () => (await machine.run(`cat /proc/${await gatewayPid(machine)}/maps`)).includes('koffi');
  t.notOk(await hasKoffi(), 'by default, the add-on of chardev is not loaded');
  const onoff = await stalledRide(t, machine, 'onoff');
  t.ok(onoff.lost > 0, 'the stalls are long enough to cost onoff edges');

  await machine.run(`cp ${CONFIG} /run/config.json; sed -i '1s/{/{ "gpio": "chardev",/' ${CONFIG}`);
  await replaceGateway(machine, 'KILL');
  t.ok(await hasKoffi(), 'it is once chardev is chosen');
  t.notMatch(await machine.run('ls /sys/class/gpio'), /gpio\d/, 'which frees the pins that a killed onoff left');
  t.strictSame(await machine.pins.functions(), { speed: FUNCTION.interrupt, direction: FUNCTION.interrupt });
  await t.resolves(pedalTo(machine, -40, KEY.s), 'pedalling back holds S');
  await t.resolves(pedalTo(machine, 40, KEY.w), 'pedalling forward holds W');

  const chardev = await stalledRide(t, machine, 'chardev');
  t.ok(chardev.lost < onoff.lost / 10, 'through stalls of 200 ms, chardev loses far fewer edges');
  // A guest that the host keeps waiting reads a level only after the next edge, which no driver can mend.
  const skip = !chardev.wasSteady && 'the host is too busy to pedal steadily';
  t.equal(chardev.lost, 0, 'indeed none', { skip });
  t.ok(chardev.errorRpm <= 1, 'and its cadence stays within 1 rpm of what was played', { skip });
  await rideDuringStall(t, machine);
  t.equal((await sensorOf(machine)).droppedEdges, 0, "the kernel's sequence numbers show no gap");

  await machine.run(`cp /run/config.json ${CONFIG}`);
  await replaceGateway(machine, 'KILL');
  await pinsAreArmed(t, machine, 'onoff takes the pins back from a killed chardev');
  await t.resolves(pedalTo(machine, 40, KEY.w), 'and pedals');
}
