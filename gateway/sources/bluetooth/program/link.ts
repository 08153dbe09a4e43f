import type { Characteristic as Attribute, Peripheral } from '@stoprocent/noble';
import { TransportError, type Characteristic } from '../../../core/cycling/transport.js';
import { Queue } from '../../../platform/queue.js';
import type { Operation } from '../messages.js';
import { PACKET } from './channel.js';
import type { Controller } from './controller.js';
import { isAmong, shortUuid } from './uuid.js';
import { within } from './within.js';

const OPERATION_LIMIT_MS = 8000;
const SILENT = new TransportError('lost', 'the sensor stopped answering');
const BROKEN = new TransportError('lost', 'the Bluetooth connection broke');

const ATT = { channel: 0x0004, errorResponse: 0x01, readByType: 0x08, read: 0x0a, write: 0x12 };
/** On these errors noble pairs, and asks again. */
const NEEDS_PAIRING = [0x05, 0x08, 0x0f];
const CONTINUATION = 0x10;

/** The code of an ATT Error Response to an operation. noble takes one for an empty value, or for no answer at all. */
function refusalIn(packet: Buffer): number | undefined {
  if (packet[0] !== PACKET.data || packet.length !== 14 || packet.readUInt8(2) & CONTINUATION) return undefined;
  const isError = packet.readUInt16LE(7) === ATT.channel && packet[9] === ATT.errorResponse;
  const isOurs = [ATT.readByType, ATT.read, ATT.write].includes(packet.readUInt8(10));
  const code = packet.readUInt8(13);
  return isError && isOurs && !NEEDS_PAIRING.includes(code) ? code : undefined;
}

/** The GATT of a connected device. */
export class Link {
  private readonly ending = new AbortController();
  /** Aborts, with a `TransportError`, once the connection is of no more use. */
  readonly lost = this.ending.signal;
  private readonly attributes = new Map<number, Attribute>();
  private readonly operations = new Queue();

  constructor(
    private readonly peripheral: Peripheral,
    private readonly controller: Controller,
    private readonly onValue: (uuid: number, value: Buffer) => void,
  ) {
    peripheral.once('disconnect', () => this.ending.abort(BROKEN));
    if (peripheral.state !== 'connected') this.ending.abort(BROKEN);
  }

  async discover(services: number[]): Promise<Characteristic[]> {
    for (const service of await this.answer(this.peripheral.discoverServicesAsync())) {
      if (!isAmong(service.uuid, services)) continue;
      for (const attribute of await this.answer(service.discoverCharacteristicsAsync())) this.add(attribute);
    }
    return [...this.attributes].map(([uuid, { properties }]) => ({
      uuid,
      canRead: properties.includes('read'),
      canWrite: properties.includes('write'),
      canNotify: properties.includes('notify') || properties.includes('indicate'),
    }));
  }

  /** One at a time, as ATT demands. */
  run(operation: Operation): Promise<Buffer | void> {
    return this.operations.add(async () => {
      const attribute = this.attributes.get(operation.uuid);
      const name = operation.uuid.toString(16).toUpperCase();
      if (!attribute) throw new TransportError('refused', `the sensor has no characteristic ${name}`);
      this.lost.throwIfAborted();

      const refusal = new AbortController();
      const watch = (packet: Buffer): void => {
        const code = refusalIn(packet);
        if (code === undefined) return;
        refusal.abort(new TransportError('refused', `the sensor refused to ${operation.type} ${name} (error ${code})`));
      };
      this.controller.prependListener('packet', watch);
      try {
        if (operation.type === 'write')
          return await this.answer(attribute.writeAsync(Buffer.from(operation.value, 'hex'), false), refusal.signal);
        if (operation.type === 'read') return await this.answer(attribute.readAsync(), refusal.signal);
        await this.answer(attribute.subscribeAsync(), refusal.signal);
      } finally {
        this.controller.off('packet', watch);
      }
    });
  }

  private add(attribute: Attribute): void {
    const uuid = shortUuid(attribute.uuid);
    if (uuid === undefined || this.attributes.has(uuid)) return;
    this.attributes.set(uuid, attribute);
    attribute.on('data', (value: Buffer, isNotification: boolean) => isNotification && this.onValue(uuid, value));
  }

  /** ATT takes no further request until one is answered, so silence ends the connection. */
  private async answer<T>(work: Promise<T>, ...signals: AbortSignal[]): Promise<T> {
    try {
      return await within(work, OPERATION_LIMIT_MS, SILENT, this.lost, this.controller.gone, ...signals);
    } catch (error) {
      const failure = error instanceof TransportError ? error : BROKEN;
      if (failure.fault !== 'refused') this.ending.abort(failure);
      throw failure;
    }
  }
}
