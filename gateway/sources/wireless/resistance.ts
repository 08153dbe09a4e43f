import {
  decodeResistanceLevel,
  resistanceLevel,
  resistancePercent,
  resistanceRequests,
  type ResistanceRange,
} from '../../core/cycling/control.js';
import { MACHINE_STATUS, OPCODE, RESULT } from '../../core/cycling/gatt.js';
import { Queue } from '../../platform/queue.js';
import { HoloseatError } from '../../protocol/errors.js';
import type { ControlPoint } from './control-point.js';

/** A brake's motor passes other levels on its way to the one that was set. */
const SETTLING_MS = 3000;

function refusalFor(result: number): HoloseatError {
  if (result === RESULT.controlNotPermitted) {
    return new HoloseatError('conflict', 'the bike will not give up control; close any other app that is using it');
  }
  if (result === RESULT.notSupported) return new HoloseatError('unsupported', 'the bike has no resistance control');
  return new HoloseatError('conflict', `the bike refused that resistance, with result code ${result}`);
}

/** A bike's resistance, for as long as one connection lasts. */
export class Resistance {
  /** As last set, or as the bike has reported since. */
  percent = 0;
  /** What was last set, unless the rider or another app has changed it since. */
  setPercent: number | undefined;
  private readonly queue = new Queue();
  /** The write that has not begun. A newer target takes its place. */
  private next: { percent: number; done: Promise<number> } | undefined;
  /** Of the form of request that last worked. */
  private requestBytes: number | undefined;
  private settledMs = -Infinity;
  private measured: number | undefined;
  /** Bike data should give whole levels, but many bikes use their range's numbers. */
  private unitsPerMeasured: number;

  constructor(
    private readonly control: ControlPoint,
    private readonly range: ResistanceRange,
    private readonly onChange: () => void,
  ) {
    this.unitsPerMeasured = range.step % 10 === 0 ? 10 : 1;
  }

  /** Gives what the bike has accepted: this, or what came after it in a burst. */
  set(percent: number): Promise<number> {
    if (this.next) return Object.assign(this.next, { percent }).done;
    const next = {
      percent,
      done: this.queue.add((): Promise<number> => {
        this.next = undefined;
        return this.write(next.percent);
      }),
    };
    return (this.next = next).done;
  }

  hearStatus(status: Buffer): void {
    if (status[0] === MACHINE_STATUS.resistanceChanged) this.follow(decodeResistanceLevel(status));
  }

  /** The level in Indoor Bike Data. Only a change counts, since some bikes send a constant. */
  hearMeasured(measured: number): void {
    if (measured === this.measured) return;
    this.measured = measured;
    if (measured * this.unitsPerMeasured > this.range.max) this.unitsPerMeasured = 1;
    this.follow(measured * this.unitsPerMeasured);
  }

  private follow(level: number | undefined): void {
    if (level === undefined || performance.now() < this.settledMs) return;
    if (level === resistanceLevel(this.range, this.percent)) return;
    this.percent = resistancePercent(this.range, level);
    this.setPercent = undefined;
    this.onChange();
  }

  private async write(percent: number): Promise<number> {
    this.settledMs = Infinity;
    const result = await this.request(resistanceLevel(this.range, percent)).finally(() => (this.settledMs = -Infinity));
    if (result !== RESULT.success) throw refusalFor(result);
    this.settledMs = performance.now() + SETTLING_MS;
    this.percent = this.setPercent = percent;
    this.onChange();
    return percent;
  }

  private async request(level: number): Promise<number> {
    const result = await this.tryEachForm(level);
    if (result !== RESULT.failed) return result;
    // Some bikes obey only once their session has been started.
    return (await this.control.run(Buffer.of(OPCODE.start))) === RESULT.success ? this.tryEachForm(level) : result;
  }

  private async tryEachForm(level: number): Promise<number> {
    const worked = ({ length }: Buffer): number => Number(length === this.requestBytes);
    for (const request of resistanceRequests(this.range, level).sort((a, b) => worked(b) - worked(a))) {
      const result = await this.control.run(request);
      if (result === RESULT.success) this.requestBytes = request.length;
      if (result !== RESULT.invalidParameter) return result;
    }
    return RESULT.invalidParameter;
  }
}
