import type { TapGate } from '../core/actions/toggles.js';
import type { HidOutput } from '../core/output.js';
import type { Device } from '../protocol/actions.js';
import type { CadenceResponse } from '../protocol/configuration.js';
import type { Withholding } from './withholding.js';

/** A PC that has just woken, or found the Feather again, is given this long to open it before a tap goes out. */
const SETTLING_MS = 500;

/** Holds taps back while the PC cannot get them. A held key needs no such care: its state stands until it arrives. */
export class OutputGate implements TapGate {
  openFromMs = Infinity;
  private wasEverOpen = false;

  constructor(
    private readonly output: HidOutput,
    private readonly withholding: Withholding,
  ) {}

  get receipts(): number {
    const { state, counters } = this.output.status();
    const lastFrameToldOfTrouble = this.openFromMs === Infinity && state !== 'disconnected';
    return counters.framesReceived - Number(lastFrameToldOfTrouble);
  }

  admits(device: Device, response: CadenceResponse): boolean {
    return this.withholding.admits(device, response);
  }

  /** To be called at the start, and when the output's status has changed. Says whether the gate has moved. */
  followOutput(nowMs: number): boolean {
    const { state, usb } = this.output.status();
    const reachesPc = state === 'none' || (state === 'connected' && usb !== 'suspended' && usb !== 'unconfigured');
    if (reachesPc === (this.openFromMs !== Infinity)) return false;
    if (!reachesPc) this.openFromMs = Infinity;
    else this.openFromMs = this.wasEverOpen ? nowMs + SETTLING_MS : -Infinity;
    this.wasEverOpen ||= reachesPc;
    return true;
  }
}
