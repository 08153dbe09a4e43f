// Virtual sensors on ble-host, a Bluetooth stack that shares nothing with noble. Nor do they use our encoders.
import { promisify } from 'node:util';
import bleHost from 'ble-host';

const { AttErrors, BleManager } = bleHost;
const REPORT_MS = 1000;
const TICKS_PER_MS = 1.024;

const uint16 = (value) => [value & 0xff, (value >> 8) & 0xff];
const field = (type, bytes) => [bytes.length + 1, type, ...bytes];

/** It sleeps until it is woken, and then advertises whenever it has no connection. */
class Sensor {
  /** How many there have been. */
  connections = 0;
  connection = undefined;
  #cadenceRpm = 0;
  #isAwake = false;
  #isAdvertising = false;
  #turns = 0;
  #lastTurnMs = 0;
  #turnBeganMs = 0;

  constructor(address, name) {
    Object.assign(this, { address, name });
  }

  /** `measure({ cadenceRpm, turns, lastTurnMs })` gives the bytes that the first characteristic notifies each second. */
  async start(t, controller, service, measure) {
    this.manager = await promisify(BleManager.create)(controller, { staticRandomAddress: this.address });
    this.manager.gattDb.addServices([service]);
    this.manager.setAdvertisingData(Buffer.from([...field(0x01, [0x06]), ...field(0x03, uint16(service.uuid))]));
    this.manager.setScanResponseData(Buffer.from(field(0x09, Buffer.from(this.name))));
    const [measurement] = service.characteristics;
    let isSubscribed = false;
    measurement.onSubscriptionChange = (_connection, notifies) => (isSubscribed = notifies);
    const timer = setInterval(() => {
      const crank = this.#crank();
      if (this.connection && isSubscribed) measurement.notify(this.connection, Buffer.from(measure(crank)));
    }, REPORT_MS);
    t.teardown(() => clearInterval(timer));
    return this;
  }

  pedal(cadenceRpm) {
    this.#crank();
    if (this.#cadenceRpm === 0) this.#turnBeganMs = performance.now();
    this.#cadenceRpm = cadenceRpm;
  }

  wake() {
    this.#isAwake = true;
    if (this.#isAdvertising || this.connection) return;
    this.#isAdvertising = true;
    this.manager.startAdvertising({}, (status, connection) => {
      if (status !== 0) throw new Error(`${this.name} cannot advertise: status ${status}`);
      this.#isAdvertising = false;
      this.connections++;
      this.connection = connection;
      connection.on('disconnect', () => {
        this.connection = undefined;
        if (this.#isAwake) this.wake();
      });
    });
  }

  /** Its count starts again, as a real one's does. */
  sleep() {
    this.#isAwake = false;
    this.#turns = 0;
    if (this.#isAdvertising) this.manager.stopAdvertising();
    this.#isAdvertising = false;
    this.connection?.disconnect();
  }

  #crank() {
    const turnMs = 60_000 / this.#cadenceRpm;
    while (this.#turnBeganMs + turnMs <= performance.now()) {
      this.#lastTurnMs = this.#turnBeganMs += turnMs;
      this.#turns++;
    }
    return { cadenceRpm: this.#cadenceRpm, turns: this.#turns, lastTurnMs: this.#lastTurnMs };
  }
}

/** Cycling Speed and Cadence, on the crank. */
export function startCadenceSensor(t, controller, address, name) {
  const characteristics = [
    { uuid: 0x2a5b, properties: ['notify'] },
    { uuid: 0x2a5c, properties: ['read'], value: Buffer.of(0x02, 0x00) },
  ];
  const measure = ({ turns, lastTurnMs }) => [0x02, ...uint16(turns), ...uint16(Math.round(lastTurnMs * TICKS_PER_MS))];
  return new Sensor(address, name).start(t, controller, { uuid: 0x1816, characteristics }, measure);
}

/** A fitness machine with the levels 1 to 21. `level` is the one that was last set, in tenths. */
export function startSmartBike(t, controller, address, name) {
  const bike = new Sensor(address, name);
  let inControl;
  const controlPoint = {
    uuid: 0x2ad9,
    properties: ['write', 'indicate'],
    onWrite(connection, _needsResponse, [opcode, ...parameter], answer) {
      if (opcode === undefined) return answer(AttErrors.INVALID_ATTRIBUTE_VALUE_LENGTH);
      answer(AttErrors.SUCCESS);
      if (opcode === 0x00) inControl = connection;
      const result = inControl === connection ? 0x01 : 0x05;
      if (opcode === 0x04 && result === 0x01) [bike.level] = parameter;
      controlPoint.indicate(connection, Buffer.of(0x80, opcode, result));
    },
  };
  const characteristics = [
    { uuid: 0x2ad2, properties: ['notify'] },
    { uuid: 0x2acc, properties: ['read'], value: Buffer.of(0x02, 0x40, 0, 0, 0x04, 0, 0, 0) },
    { uuid: 0x2ad6, properties: ['read'], value: Buffer.from([10, 210, 10].flatMap(uint16)) },
    controlPoint,
  ];
  // Speed, cadence in halves, and power.
  const measure = ({ cadenceRpm }) => [0x44, 33 * cadenceRpm, 2 * cadenceRpm, 2 * cadenceRpm].flatMap(uint16);
  return bike.start(t, controller, { uuid: 0x1826, characteristics }, measure);
}
