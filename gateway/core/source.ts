import type { SensorStatus } from '../protocol/commands/sensor.js';

/** What the legs are doing. */
export interface Motion {
  /** 1 forward, -1 in reverse, 0 at rest. Set from the first sign of movement, before there is a cadence. */
  readonly direction: -1 | 0 | 1;
  /** A whole number, negative in reverse. */
  readonly cadenceRpm: number;
}

/** Knows the legs' motion, and when it changes if no signal comes. It has no clock or timer: time is given to it. */
export interface MotionEstimator {
  /** The same object until the motion changes. */
  readonly motion: Motion;
  /** When `advance` is next needed; undefined at rest. */
  readonly deadlineMs: number | undefined;
  /** When the movement ends unless a signal comes first; undefined at rest. */
  readonly releaseDueMs: number | undefined;
  /** Does what has fallen due. A late call gives the same result as a punctual one. */
  advance(nowMs: number): void;
}

export interface SourceListener {
  /** The source has heard from the bike at `ms`, on the monotonic clock, so its motion or deadline may have changed. */
  onSignal(ms: number): void;
  /** Its state or problem has changed. */
  onStatus(): void;
}

/** Whatever says how the legs move. */
export interface Source extends MotionEstimator {
  /** Settles after the first attempt and never rejects; trouble shows in `status`. */
  start(listener: SourceListener): Promise<void>;
  /** What is due at `deadlineMs` may start or reverse the movement, so a fraction of a millisecond counts. */
  readonly isUrgent?: boolean;
  status(): SensorStatus;
  stop(): void;
}
