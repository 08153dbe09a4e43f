import { Pedals } from '../core/actions/pedals.js';
import { NOTHING_HELD, type Held } from '../core/actions/selector.js';
import { heldState } from '../core/hid/chord.js';
import { NEUTRAL, type HidState } from '../core/hid/state.js';
import type { ButtonEvent, HidOutput, Led } from '../core/output.js';
import type { Motion, Source } from '../core/source.js';
import type { Configuration } from '../protocol/configuration.js';
import type { EnabledState } from '../protocol/events.js';
import { Alarm } from './alarm.js';
import type { Bus } from './bus.js';
import { OutputGate } from './gate.js';
import type { LiveSettings } from './settings.js';

/** An input beside the pedals. It is asked on the pedal path, so it answers from what it already knows. */
export type ExtraInput = (state: HidState, context: { motion: Motion; configuration: Configuration }) => HidState;

interface Parts {
  source: Source;
  settings: LiveSettings;
  output: HidOutput;
  bus: Bus;
}

/** The selector hands on the configuration's own lists, so they need not be looked into. */
const sameActions = (a: Held, b: Held): boolean => a.device === b.device && a.actions === b.actions;
const sameHeld = (a: Held, b: Held): boolean =>
  sameActions(a, b) && a.strength === b.strength && a.toggling === b.toggling;

/** Runs the pedals in real time, and keeps the output and the clients abreast of them. */
export class Controller {
  /** Each in turn may add to, or reshape, what the pedals hold. */
  readonly extraInputs = new Set<ExtraInput>();
  /** Told when the Enable button has been held, until one returns true. A hold that none takes toggles, like a press. */
  readonly holdListeners = new Set<() => boolean>();
  private readonly pedals: Pedals;
  private readonly gate: OutputGate;
  /** Set once a stop waits for the last taps. */
  private onTapsOver: (() => void) | undefined;
  private wasEnabled: boolean;
  private blinking = false;
  private lastSignalMs = -Infinity;
  /** Most edges change none of these, and are spared the work of making and comparing them again. */
  private pedalled = { held: NOTHING_HELD, state: NEUTRAL };
  private publishedHeld: Held | undefined;
  private publishedRpm: number | undefined;
  private readonly alarm = new Alarm(() => {
    this.pedals.advance(performance.now());
    this.refresh();
  });

  constructor(private readonly parts: Parts) {
    this.gate = new OutputGate(parts.output, parts.settings.withholding);
    this.pedals = new Pedals(parts.source, parts.settings.current, this.gate);
    parts.settings.entered = () => this.pedals.entered;
    this.wasEnabled = parts.settings.current.enabled;
  }

  get motion(): Motion {
    return this.pedals.motion;
  }

  get state(): EnabledState {
    const link = this.parts.output.status().state;
    if (link === 'disconnected' || link === 'mismatch') return 'disconnected';
    return this.parts.settings.current.enabled ? 'enabled' : 'disabled';
  }

  /** The source comes first, so that no movement is lost while the output connects. */
  async start(): Promise<void> {
    const { source, settings, output, bus } = this.parts;
    settings.listeners.add(() => this.followSettings());
    this.followSettings();
    await source.start({
      onSignal: (ms) => this.followSource(ms),
      onStatus: () => bus.emit('changed', { what: 'health' }),
    });
    output.start({
      onStatus: () => {
        this.followOutput();
        this.publishState();
        bus.emit('changed', { what: 'health' });
      },
      onButton: (event) => this.followButton(event),
    });
    this.followOutput();
  }

  /** Settles once every response has been left, if the PC is in reach, and everything has been let go. */
  async stop(): Promise<void> {
    this.parts.source.stop();
    if (this.pedals.tapping || this.pedals.entered.length > 0) await this.leaveAll();
    this.alarm.set(undefined);
    await this.parts.output.stop();
  }

  private leaveAll(): Promise<void> {
    return new Promise((resolve) => {
      this.onTapsOver = resolve;
      this.pedals.configure(performance.now(), { ...this.parts.settings.current, enabled: false });
      this.refresh();
    });
  }

  setBlinking(blinking: boolean): void {
    this.blinking = blinking;
    this.refresh();
  }

  private followSource(ms: number): void {
    // A rest is over once this signal counts, and no timer marks how long it has lasted.
    this.watchRider();
    this.lastSignalMs = ms;
    this.pedals.update(ms);
    this.refresh();
  }

  private followOutput(): void {
    const nowMs = performance.now();
    if (!this.gate.followOutput(nowMs)) return;
    this.pedals.update(nowMs);
    this.refresh();
  }

  private followSettings(): void {
    if (this.onTapsOver) return;
    const { settings, bus } = this.parts;
    const { enabled, stepsize, configuration } = settings.current;
    this.pedals.configure(performance.now(), settings.current);
    this.refresh();
    // The state does not show a switch made while disconnected, so its clients are told that they still are.
    if (enabled !== this.wasEnabled && this.state === 'disconnected') bus.emit('enabled', { state: this.state });
    this.wasEnabled = enabled;
    this.publishState();
    if (!settings.suspended) bus.update('configuration', { configuration });
    bus.update('settings', { enabled, stepsize, profile: settings.profile });
  }

  private followButton(event: ButtonEvent): void {
    const { settings } = this.parts;
    const isTaken = event === 'hold' && [...this.holdListeners].some((takes) => takes());
    if (!isTaken) settings.setEnabled(!settings.current.enabled, 'trusted');
  }

  private publishState(): void {
    this.parts.bus.update('enabled', { state: this.state });
    this.publishHeld();
  }

  private get held(): Held {
    return this.parts.settings.withholding.filter(this.pedals.held);
  }

  /** Goes by the pedals' configuration, so that keys of two configurations are never down together. */
  private withExtraInputs(state: HidState): HidState {
    const { motion, configuration } = this.pedals;
    for (const input of this.extraInputs) state = input(state, { motion, configuration });
    return state;
  }

  private watchRider(): void {
    const { pedals } = this;
    const { settings } = this.parts;
    if (!settings.withholding.active || pedals.configuration !== settings.current.configuration) return;
    const sinceSignalMs = performance.now() - this.lastSignalMs;
    const rider = { motion: pedals.motion, sinceSignalMs, extraInputs: this.withExtraInputs(NEUTRAL) };
    settings.withholding.watch(rider, pedals.configuration);
  }

  private publishHeld(): void {
    const held = this.state === 'disconnected' ? NOTHING_HELD : this.held;
    if (this.publishedHeld && sameActions(held, this.publishedHeld)) return;
    this.publishedHeld = held;
    this.parts.bus.update('held', { device: held.device, actions: held.actions });
  }

  private publishCadence(): void {
    const { cadenceRpm } = this.pedals.motion;
    if (cadenceRpm === this.publishedRpm) return;
    this.publishedRpm = cadenceRpm;
    this.parts.bus.update('cadence', { cadence: cadenceRpm });
  }

  private pedalledState(): HidState {
    const { held } = this;
    if (!sameHeld(held, this.pedalled.held)) this.pedalled = { held, state: heldState(held) };
    return this.pedalled.state;
  }

  /** Sends the present state: to the PC first, since that is what the rider feels. Extra inputs call it on a change. */
  refresh(): void {
    const { pedals } = this;
    const { source, settings, output } = this.parts;
    const { enabled } = settings.current;
    this.watchRider();
    // Disabled pedals hold nothing but the taps that end what they began.
    const pedalled = this.pedalledState();
    const state = !enabled || settings.withholding.extraInputs ? pedalled : this.withExtraInputs(pedalled);
    const steady: Led = enabled ? 'on' : 'off';
    output.set(state, this.blinking ? 'blink' : steady, source.releaseDueMs);

    this.alarm.set(pedals.deadlineMs, source.isUrgent);
    this.publishCadence();
    this.publishHeld();
    if (this.onTapsOver && (!pedals.tapping || this.gate.openFromMs === Infinity)) this.onTapsOver();
  }
}
