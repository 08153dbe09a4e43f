import { decodeMachineFeatures, decodeResistanceRange } from '../../core/cycling/control.js';
import { decodeMeasurement } from '../../core/cycling/decode.js';
import { CHARACTERISTIC, OPCODE } from '../../core/cycling/gatt.js';
import { LAYOUTS, type Measurement } from '../../core/cycling/layouts.js';
import { TransportError, type Characteristic, type Connection } from '../../core/cycling/transport.js';
import { ControlPoint } from './control-point.js';
import { Resistance } from './resistance.js';

const READ_EVERY_MS = 1000;
/** Some bikes send only zeros until they are told to start. That takes control from any game, so it is a last resort. */
const START_AFTER_MS = 8000;

interface Parts {
  connection: Connection;
  /** A measurement, notified or read. */
  onReport(uuid: number, value: Buffer, isReadable: boolean): void;
  onResistance(): void;
}

const ignore = (): undefined => undefined;
const showsEffort = ({ cadenceRpm, speedKmh, watts }: Measurement): boolean => Boolean(cadenceRpm || speedKmh || watts);

/** What is said to a bike during one connection. An operation that fails costs only what it was for. */
export class Session {
  resistance: Resistance | undefined;
  private control: ControlPoint | undefined;
  /** The measurements that have never been notified, and can be read instead. */
  private readonly silent = new Set<number>();
  /** The first value that was read of each, for as long as no read has given another. */
  private readonly unchanged = new Map<number, Buffer | undefined>();
  private readTimer: NodeJS.Timeout | undefined;
  private startTimer: NodeJS.Timeout | undefined;
  private hasMoved = false;
  private isClosed = false;

  constructor(private readonly parts: Parts) {}

  /** Rejects if nothing can be heard of the legs. */
  async open(): Promise<void> {
    const measurements = [...LAYOUTS.keys()].flatMap((uuid) => this.offered(uuid) ?? []);
    const isOfLegs = ({ uuid }: Characteristic): boolean => uuid !== CHARACTERISTIC.heartRateMeasurement;
    if (!measurements.some(isOfLegs)) {
      throw new TransportError('unsuitable', 'it offers no cadence, power or bike data; choose another');
    }
    let hearsLegs = false;
    for (const measurement of measurements) {
      if (measurement.canRead) this.silent.add(measurement.uuid);
      const isSubscribed = await this.subscribe(measurement.uuid);
      hearsLegs ||= isOfLegs(measurement) && (isSubscribed || measurement.canRead);
    }
    if (!hearsLegs) throw new TransportError('refused', 'it refused to send its measurements');
    this.readLater();
    await this.openControl();
  }

  hear(uuid: number, value: Buffer): void {
    this.silent.delete(uuid);
    if (LAYOUTS.has(uuid)) return this.report(uuid, value);
    this.control?.hear(uuid, value);
    if (uuid === CHARACTERISTIC.machineStatus) this.resistance?.hearStatus(value);
  }

  close(): void {
    this.isClosed = true;
    clearTimeout(this.readTimer);
    clearTimeout(this.startTimer);
    this.control?.close();
    this.parts.connection.close();
  }

  private offered(wanted: number): Characteristic | undefined {
    return this.parts.connection.characteristics.find(({ uuid }) => uuid === wanted);
  }

  private async subscribe(uuid: number): Promise<boolean> {
    const subscribing = this.offered(uuid)?.canNotify && this.parts.connection.subscribe(uuid).then(() => true, ignore);
    return (await subscribing) ?? false;
  }

  private async read(uuid: number): Promise<Buffer | undefined> {
    return this.offered(uuid) && this.parts.connection.read(uuid).catch(ignore);
  }

  private report(uuid: number, value: Buffer): void {
    const measurement = decodeMeasurement(uuid, value);
    if (measurement && showsEffort(measurement)) this.hasMoved = true;
    if (measurement?.resistanceLevel !== undefined) this.resistance?.hearMeasured(measurement.resistanceLevel);
    this.parts.onReport(uuid, value, measurement !== undefined);
  }

  private readLater(): void {
    if (this.isClosed || this.silent.size === 0) return;
    this.readTimer = setTimeout(() => void this.readSilent().then(() => this.readLater()), READ_EVERY_MS);
  }

  private async readSilent(): Promise<void> {
    for (const uuid of this.silent) {
      const value = await this.read(uuid);
      if (value && this.silent.has(uuid) && !this.isClosed && !this.isLeftOver(uuid, value)) this.report(uuid, value);
    }
  }

  /** A bike that notifies only while it is ridden answers a read with a placeholder, or its last ride's figures. */
  private isLeftOver(uuid: number, value: Buffer): boolean {
    if (!this.offered(uuid)?.canNotify) return false;
    if (!this.unchanged.has(uuid)) this.unchanged.set(uuid, value);
    if (!this.unchanged.get(uuid)?.equals(value)) this.unchanged.set(uuid, undefined);
    const measurement = decodeMeasurement(uuid, value);
    return !measurement || (showsEffort(measurement) && this.unchanged.get(uuid) !== undefined);
  }

  private async openControl(): Promise<void> {
    if (!this.offered(CHARACTERISTIC.controlPoint)?.canWrite) return;
    const control = (this.control = new ControlPoint(this.parts.connection));
    // Some answer although they refuse the subscription.
    await this.subscribe(CHARACTERISTIC.controlPoint);
    await this.subscribe(CHARACTERISTIC.machineStatus);
    const features = decodeMachineFeatures((await this.read(CHARACTERISTIC.machineFeature)) ?? Buffer.of());
    const range = decodeResistanceRange((await this.read(CHARACTERISTIC.resistanceRange)) ?? Buffer.of());
    if (this.isClosed) return;
    // Bikes with a knob give a range too.
    if (range && (features?.setsResistance ?? true)) {
      this.resistance = new Resistance(control, range, () => this.parts.onResistance());
    }
    // Treadmills have this control point too, and some offer a cadence. There, the same request starts the belt.
    if (!this.offered(CHARACTERISTIC.indoorBikeData)) return;
    this.startTimer = setTimeout(() => {
      if (!this.hasMoved) control.run(Buffer.of(OPCODE.start)).catch(ignore);
    }, START_AFTER_MS);
  }
}
