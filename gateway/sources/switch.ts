import type { Motion, Source, SourceListener } from '../core/source.js';
import type { SensorStatus, WirelessChoice } from '../protocol/commands/sensor.js';
import { HoloseatError } from '../protocol/errors.js';
import type { WirelessSource } from './wireless/source.js';

/** The wired source or a wireless one, whichever is chosen. Only that one runs. */
export class SourceSwitch implements Source {
  /** Told when what a wireless bike measures, or its resistance, may have changed. */
  readonly bikeListeners = new Set<() => void>();
  wireless: WirelessSource | undefined;
  private listener: SourceListener | undefined;
  private isStopped = false;

  constructor(
    private readonly wired: Source,
    private readonly openWireless: (choice: WirelessChoice, onBike: () => void) => Promise<WirelessSource>,
    private readonly startingChoice?: WirelessChoice,
  ) {}

  private get current(): Source {
    return this.wireless ?? this.wired;
  }

  get motion(): Motion {
    return this.current.motion;
  }

  get deadlineMs(): number | undefined {
    return this.current.deadlineMs;
  }

  get releaseDueMs(): number | undefined {
    return this.current.releaseDueMs;
  }

  get isUrgent(): boolean | undefined {
    return this.current.isUrgent;
  }

  advance(nowMs: number): void {
    this.current.advance(nowMs);
  }

  status(): SensorStatus {
    return this.current.status();
  }

  async start(listener: SourceListener): Promise<void> {
    this.listener = listener;
    if (this.startingChoice) this.wireless = await this.open(this.startingChoice);
    if (!this.isStopped) await this.current.start(listener);
  }

  stop(): void {
    this.isStopped = true;
    this.current.stop();
  }

  /**
   * Comes to rest, and goes on with `choice`, or without one with the wired source. The former source lets go first,
   * since the two may share a pin or a radio. `refit` is called while neither runs.
   */
  async change(choice: WirelessChoice | undefined, refit: () => void): Promise<void> {
    const wireless = choice && (await this.open(choice));
    const { listener } = this;
    if (!listener || this.isStopped) throw new HoloseatError('unavailable', 'the gateway is not running');
    this.current.stop();
    this.wireless = wireless;
    refit();
    listener.onSignal(performance.now());
    this.tellBike();
    await this.current.start(listener);
    listener.onStatus();
  }

  private open(choice: WirelessChoice): Promise<WirelessSource> {
    return this.openWireless(choice, () => this.tellBike());
  }

  private tellBike(): void {
    for (const listener of this.bikeListeners) listener();
  }
}
