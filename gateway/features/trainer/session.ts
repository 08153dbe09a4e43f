import {
  CODE,
  longUuid,
  MESSAGE,
  PROPERTY,
  shortUuid,
  UUID_BYTES,
  type Frame,
} from '../../core/cycling/direct-connect.js';
import {
  CHARACTERISTIC,
  CSC_FEATURE,
  MACHINE_FEATURE,
  MACHINE_STATUS,
  OPCODE,
  POWER_FEATURE,
  RESULT,
  SERVICE,
  words,
} from '../../core/cycling/gatt.js';

interface Characteristic {
  uuid: number;
  properties: number;
  value?: Buffer;
}

const fixed = (uuid: number, value: Buffer): Characteristic => ({ uuid, properties: PROPERTY.read, value });
const notifying = (uuid: number): Characteristic => ({ uuid, properties: PROPERTY.notify });

const LOCATION_OTHER = fixed(CHARACTERISTIC.sensorLocation, Buffer.of(0));

export const SERVICES: ReadonlyMap<number, Characteristic[]> = new Map([
  [
    SERVICE.fitnessMachine,
    [
      // The second 32 bits are the targets that a game may set: none.
      fixed(CHARACTERISTIC.machineFeature, words(MACHINE_FEATURE.cadence | MACHINE_FEATURE.power, 0, 0, 0)),
      notifying(CHARACTERISTIC.indoorBikeData),
      { uuid: CHARACTERISTIC.controlPoint, properties: PROPERTY.write | PROPERTY.notify },
      notifying(CHARACTERISTIC.machineStatus),
    ],
  ],
  [
    SERVICE.cyclingPower,
    [
      notifying(CHARACTERISTIC.powerMeasurement),
      fixed(CHARACTERISTIC.powerFeature, words(POWER_FEATURE.crank, 0)),
      LOCATION_OTHER,
    ],
  ],
  [
    SERVICE.speedAndCadence,
    [
      notifying(CHARACTERISTIC.cscMeasurement),
      fixed(CHARACTERISTIC.cscFeature, words(CSC_FEATURE.crank)),
      LOCATION_OTHER,
    ],
  ],
]);

const CHARACTERISTICS = [...SERVICES.values()].flat();

const PROPERTY_NEEDED: Readonly<Record<number, number>> = {
  [MESSAGE.read]: PROPERTY.read,
  [MESSAGE.write]: PROPERTY.write,
  [MESSAGE.subscribe]: PROPERTY.notify,
};

/** The procedures that every fitness machine must have, each with its valid parameters in hex and its status. */
const PROCEDURES: Readonly<Record<number, { parameters: string[]; status?: number }>> = {
  [OPCODE.requestControl]: { parameters: [''] },
  [OPCODE.reset]: { parameters: [''], status: MACHINE_STATUS.reset },
  [OPCODE.start]: { parameters: [''], status: MACHINE_STATUS.started },
  // Stop, or pause.
  [OPCODE.stop]: { parameters: ['01', '02'], status: MACHINE_STATUS.stopped },
};

/** Not in the protocol's public description, but other trainers acknowledge it. */
const UNDOCUMENTED_MESSAGE = 7;

const notification = (uuid: number, value: Buffer): Frame => ({
  id: MESSAGE.notify,
  sequence: 0,
  code: CODE.ok,
  payload: Buffer.concat([longUuid(uuid), value]),
});

/** One game's conversation. Nothing that it asks reaches the unit or another game, so each may have "control". */
export class Session {
  readonly subscriptions = new Set<number>();
  private hasControl = false;

  /** The reply, and any notifications that follow it. */
  answer({ id, sequence, payload }: Frame): Frame[] {
    const reply = (code: number, ...parts: Buffer[]): Frame[] => [
      { id, sequence, code, payload: Buffer.concat(parts) },
    ];
    if (id === MESSAGE.notify) return [];
    if (id === UNDOCUMENTED_MESSAGE) return reply(CODE.ok);
    if (id === MESSAGE.listServices) return reply(CODE.ok, ...[...SERVICES.keys()].map(longUuid));
    const needed = PROPERTY_NEEDED[id];
    if (!needed && id !== MESSAGE.listCharacteristics) return reply(CODE.unknownMessage);
    if (payload.length < UUID_BYTES) return reply(CODE.error);

    const [subject, value] = [payload.subarray(0, UUID_BYTES), payload.subarray(UUID_BYTES)];
    const uuid = shortUuid(subject);
    if (!needed) {
      const listed = uuid === undefined ? undefined : SERVICES.get(uuid);
      if (!listed) return reply(CODE.noSuchService, subject);
      return reply(CODE.ok, subject, ...listed.flatMap((each) => [longUuid(each.uuid), Buffer.of(each.properties)]));
    }

    const found = CHARACTERISTICS.find((each) => each.uuid === uuid);
    if (!found) return reply(CODE.noSuchCharacteristic, subject);
    if (!(found.properties & needed)) return reply(CODE.notAllowed, subject);
    if (found.value) return reply(CODE.ok, subject, found.value);
    if (value.length === 0) return reply(id === MESSAGE.write ? CODE.writeFailed : CODE.error, subject);
    if (id === MESSAGE.write) return [...reply(CODE.ok, subject), ...this.control(value)];
    if (value[0]) this.subscriptions.add(found.uuid);
    else this.subscriptions.delete(found.uuid);
    return reply(CODE.ok, subject);
  }

  /** The notification of `value`, if the game has subscribed to it. */
  notify(uuid: number, value: Buffer): Frame[] {
    return this.subscriptions.has(uuid) ? [notification(uuid, value)] : [];
  }

  private control(request: Buffer): Frame[] {
    const [opcode, parameter] = [request.readUInt8(0), request.subarray(1)];
    // Sent even without a subscription: Direct Connect has no code to say that one is missing.
    const respond = (result: number): Frame[] => [
      notification(CHARACTERISTIC.controlPoint, Buffer.of(OPCODE.response, opcode, result)),
    ];
    const procedure = PROCEDURES[opcode];
    if (!procedure) return respond(RESULT.notSupported);
    if (!this.hasControl && opcode !== OPCODE.requestControl) return respond(RESULT.controlNotPermitted);
    if (!procedure.parameters.includes(parameter.toString('hex'))) return respond(RESULT.invalidParameter);
    this.hasControl = opcode !== OPCODE.reset;
    const { status } = procedure;
    const news = status ? this.notify(CHARACTERISTIC.machineStatus, Buffer.of(status, ...parameter)) : [];
    return [...respond(RESULT.success), ...news];
  }
}
