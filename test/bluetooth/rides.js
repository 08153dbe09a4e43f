// What must hold on any radio. `unit` is a gateway with its Feather: `{ api, pc, wait, signalProgram }`.
import { KEY } from '../rig/pc.js';
import { startAir } from './air.js';
import { Dongle } from './dongle.js';
import { startCadenceSensor, startSmartBike } from './sensors.js';

const RPM = 80;

/** The unit's dongle, with the rider's sensor, a neighbour's and a smart bike in range. All are asleep. */
export async function startRoom(t) {
  const [own, ...others] = await startAir(t, 4);
  return {
    dongle: new Dongle(own),
    sensor: await startCadenceSensor(t, others[0], 'C4:7C:8D:6A:12:34', 'Crank <b>1</b>'),
    neighbour: await startCadenceSensor(t, others[1], 'C4:7C:8D:6A:12:35', 'Crank <b>1</b>'),
    bike: await startSmartBike(t, others[2], 'D0:00:00:00:00:02', 'Smart bike'),
  };
}

export const sensorOf = async (unit) => (await unit.api('GET /api/health')).body.sensor;
export const holdsW = (unit) => unit.wait('W', () => String(unit.pc.keys) === String(KEY.w));
export const letsGo = (unit) => unit.wait('the release', () => unit.pc.atRest);

export const failsWith = (unit, pattern) =>
  unit.wait(`health to say ${pattern}`, async () => {
    const { state, problem } = await sensorOf(unit);
    return state === 'failed' && pattern.test(problem);
  });

export const linkIs = (unit, wanted) =>
  unit.wait(`the sensor to be ${wanted}`, async () => {
    const { state, wireless } = await sensorOf(unit);
    return state === 'ok' && wireless.state === wanted && wireless;
  });

export async function choose(unit, { address }) {
  const { status, body } = await unit.api('PUT /api/sensor', { kind: 'bluetooth', device: address });
  if (status !== 200) throw new Error(body.error);
}

export async function search(t, unit, { sensor, neighbour, bike }) {
  for (const each of [sensor, neighbour, bike]) each.wake();
  const { devices } = (await unit.api('GET /api/sensor/nearby')).body;
  const listed = devices.filter(({ kind }) => kind === 'bluetooth').map(({ device, name }) => `${device} ${name}`);
  t.strictSame(
    listed.sort(),
    [sensor, neighbour, bike].map(({ address, name }) => `${address} ${name}`),
    'the list has each device that is awake',
  );
  sensor.sleep();
}

/** Leaves the rider pedalling. */
export async function ride(t, unit, { sensor, neighbour }) {
  neighbour.wake();
  neighbour.pedal(RPM);
  await choose(unit, sensor);
  t.match((await linkIs(unit, 'waiting')).note, /pedal to wake it/, 'a sleeping sensor is waited for');

  sensor.wake();
  await linkIs(unit, 'connected');
  t.ok(unit.pc.atRest, 'once it is connected, its still crank presses nothing');
  sensor.pedal(RPM);
  await t.resolves(holdsW(unit), 'its turns hold W at the USB port');
  const cadence = async () => (await unit.api('GET /api/main/cadence')).body.cadence;
  await t.resolves(
    unit.wait('the cadence', async () => Math.abs((await cadence()) - RPM) <= 1),
    `at ${RPM} rpm`,
  );
  sensor.pedal(0);
  await t.resolves(letsGo(unit), 'a stop lets go');

  for (const round of [1, 2]) {
    const { connections } = sensor;
    sensor.sleep();
    await linkIs(unit, 'waiting');
    await letsGo(unit);
    sensor.wake();
    sensor.pedal(RPM);
    await holdsW(unit);
    t.equal(sensor.connections, connections + 1, `it sleeps, wakes, is connected again and holds W (${round})`);
  }
}

/** While the rider pedals. */
export async function crashAndHang(t, unit, { sensor }) {
  for (const [signal, event] of [
    ['SIGKILL', 'crash'],
    ['SIGSTOP', 'hang'],
  ]) {
    const { connections } = sensor;
    const reports = unit.pc.reports.length;
    await unit.signalProgram(signal);
    await unit.wait('a new connection', () => sensor.connections > connections);
    const released = unit.pc.reports.slice(reports).some(({ keys }) => keys?.length === 0);
    t.ok(released, `a ${event} of the Bluetooth program lets go`);
    await t.resolves(holdsW(unit), 'and a new one carries on');
  }
}

export async function resistance(t, unit, { sensor, bike }) {
  bike.wake();
  await choose(unit, bike);
  await linkIs(unit, 'connected');
  await t.resolves(
    unit.wait('the sensor to be free', () => !sensor.connection),
    'another choice frees the sensor',
  );
  bike.pedal(RPM);
  await t.resolves(holdsW(unit), "a smart bike's cadence holds W");
  for (const [percent, tenths] of [
    [50, 110],
    [100, 210],
    [0, 10],
  ]) {
    const { body } = await unit.api('PUT /api/resistance', { resistance: percent });
    t.strictSame(
      [body, bike.level],
      [{ resistance: percent }, tenths],
      `${percent} % reaches it as level ${tenths / 10}`,
    );
  }
  bike.pedal(0);
  await letsGo(unit);
}

export function onlyTheChosen(t, { dongle, neighbour }, chosen) {
  t.strictSame([...dongle.dialled].sort(), chosen.map(({ address }) => address).sort(), 'only the chosen were dialled');
  t.equal(neighbour.connections, 0, "never the neighbour's sensor, though it has the same name");
}
