import type { JoypadMode } from '../protocol/commands/usb.js';
import type { HidState } from './hid/state.js';

export type Led = 'off' | 'on' | 'blink';

/** `press` comes when the Enable button is let go within 3 s; `hold` comes at 3 s, and no `press` follows it. */
export type ButtonEvent = 'press' | 'hold';

export interface LinkStatus {
  /** `none` is a gateway run without a Feather, `mismatch` a Feather that speaks another link version. */
  state: 'connected' | 'disconnected' | 'mismatch' | 'none';
  /** One sentence with the cause and the fix, while the state is `disconnected` or `mismatch`. */
  problem?: string;
  firmwareVersion?: string;
  linkVersion: { gateway: number; feather?: number };
  /** The Feather's side towards the PC. */
  usb: 'unknown' | 'unconfigured' | 'configured' | 'suspended';
  counters: {
    framesSent: number;
    framesReceived: number;
    badFrames: number;
    featherBadFrames: number;
    reconnects: number;
  };
}

export interface OutputListener {
  /** The state, problem, versions or USB state changed. Counters alone do not call this. */
  onStatus(): void;
  onButton(event: ButtonEvent): void;
}

/** What turns a HID state into USB reports: the Feather behind its link, or nothing. */
export interface HidOutput {
  /** Returns at once and never throws; trouble shows in `status`. */
  start(listener: OutputListener): void;
  /**
   * The whole wanted state. It stands, across reconnections, until the next call.
   * `releaseDueMs` is when, on the monotonic clock, the pedals let go unless another edge comes.
   */
  set(state: HidState, led: Led, releaseDueMs?: number): void;
  /** For an output with a choice. It stands like the state. Until the first call, the joypad stays whatever it last was. */
  setJoypad?(mode: JoypadMode): void;
  status(): LinkStatus;
  /** Lets go of everything and closes. */
  stop(): Promise<void>;
}
