import { decodeControlAnswer } from '../../core/cycling/control.js';
import { CHARACTERISTIC, MACHINE_STATUS, OPCODE, RESULT } from '../../core/cycling/gatt.js';
import type { Connection } from '../../core/cycling/transport.js';
import { Queue } from '../../platform/queue.js';
import { HoloseatError, messageOf } from '../../protocol/errors.js';

const ANSWER_LIMIT_MS = 3000;

/** A fitness machine's control point. It runs one procedure at a time, and takes control only when it has one to run. */
export class ControlPoint {
  private readonly queue = new Queue();
  private hasControl = false;
  private waiting: { opcode: number; settle(outcome: number | HoloseatError): void } | undefined;

  constructor(private readonly connection: Connection) {}

  /** Gives the bike's result code. */
  run(request: Buffer): Promise<number> {
    return this.queue.add(async () => {
      if (this.hasControl) {
        const result = await this.exchange(request);
        // Not every bike says when it gives control to another app.
        if (result !== RESULT.controlNotPermitted) return result;
      }
      const granted = await this.exchange(Buffer.of(OPCODE.requestControl));
      // A bike that does not know the request needs none.
      this.hasControl = granted === RESULT.success || granted === RESULT.notSupported;
      return this.hasControl ? this.exchange(request) : RESULT.controlNotPermitted;
    });
  }

  hear(uuid: number, value: Buffer): void {
    const takesControlAway = value[0] === MACHINE_STATUS.controlLost || value[0] === MACHINE_STATUS.reset;
    if (uuid === CHARACTERISTIC.machineStatus && takesControlAway) this.hasControl = false;
    const answer = uuid === CHARACTERISTIC.controlPoint ? decodeControlAnswer(value) : undefined;
    if (answer && answer.opcode === this.waiting?.opcode) this.waiting.settle(answer.result);
  }

  close(): void {
    this.waiting?.settle(new HoloseatError('unavailable', 'the connection to the bike was lost'));
  }

  private exchange(request: Buffer): Promise<number> {
    return new Promise((resolve, reject) => {
      const settle = (outcome: number | HoloseatError): void => {
        clearTimeout(timer);
        if (this.waiting?.settle === settle) this.waiting = undefined;
        if (typeof outcome === 'number') resolve(outcome);
        else reject(outcome);
      };
      const fail = (problem: string): void => settle(new HoloseatError('unavailable', problem));
      const timer = setTimeout(() => fail('the bike did not answer; try again'), ANSWER_LIMIT_MS);
      // The answer may come ahead of the write's own acknowledgement.
      this.waiting = { opcode: request.readUInt8(0), settle };
      this.connection
        .write(CHARACTERISTIC.controlPoint, request)
        .catch((error: unknown) => fail(`the bike did not take the request: ${messageOf(error)}`));
    });
  }
}
