import type { Role } from '../core/access/rules.js';
import type { Pedals } from '../core/actions/pedals.js';
import { NOTHING_HELD, type Held } from '../core/actions/selector.js';
import type { Motion, Sample } from '../core/cadence/types.js';
import { chordState } from '../core/hid/chord.js';
import { NEUTRAL, type HidState } from '../core/hid/state.js';
import type { ButtonEvent, HidOutput, Led } from '../core/output.js';
import { RideLog } from '../features/ride/feature.js';
import type { SensorSettings } from '../protocol/commands/sensor.js';
import type { Configuration } from '../protocol/configuration.js';
import type { EnabledState } from '../protocol/events.js';
import { Alarm } from './alarm.js';
import type { Bus } from './bus.js';
import type { LiveSettings } from './settings.js';

/** An input beside the pedals. It is asked on the pedal path, so it answers from what it already knows. */
export type ExtraInput = (state: HidState, context: { motion: Motion; configuration: Configuration }) => HidState;

interface Parts {
  pedals: Pedals;
  settings: LiveSettings;
  output: HidOutput;
  bus: Bus;
}

/** Runs the pedals in real time, and keeps the output and the clients abreast of them. */
export class Controller {
  readonly ride = new RideLog();
  /** Each in turn may add to, or reshape, what the pedals hold. */
  readonly extraInputs = new Set<ExtraInput>();
  /** Asked when the Enable button has been held. If it says yes, the hold does not toggle. */
  claimsHold = (): boolean => false;
  private blinking = false;
  private lastSampleMs = -Infinity;
  private readonly alarm = new Alarm(() => {
    this.parts.pedals.advance(performance.now());
    this.refresh();
  });

  constructor(private readonly parts: Parts) {}

  get state(): EnabledState {
    const link = this.parts.output.status().state;
    if (link === 'disconnected' || link === 'mismatch') return 'disconnected';
    return this.parts.settings.current.enabled ? 'enabled' : 'disabled';
  }

  start(): void {
    const { settings, pedals, bus } = this.parts;
    settings.inputs.sensor = () => pedals.sensor;
    let wasEnabled = settings.current.enabled;
    settings.onChange = () => {
      const { enabled, stepsize, configuration } = settings.current;
      pedals.setChoice(performance.now(), settings.current);
      this.refresh();
      // The state does not show a switch made while disconnected, so its clients are told that they still are.
      if (enabled !== wasEnabled && this.state === 'disconnected') bus.emit('enabled', { state: this.state });
      wasEnabled = enabled;
      this.publishState();
      if (!settings.suspended) bus.update('configuration', { configuration });
      bus.update('settings', { enabled, stepsize, profile: settings.profile });
    };
    settings.onChange();
  }

  stop(): void {
    this.alarm.set(undefined);
  }

  sample(sample: Sample): void {
    // A rest is over once this sample counts, and no timer marks how long it has lasted.
    this.watchRider();
    this.lastSampleMs = sample.ms;
    this.parts.pedals.sample(sample);
    this.refresh();
  }

  button(event: ButtonEvent): void {
    const { settings } = this.parts;
    if (event === 'press' || !this.claimsHold()) settings.setEnabled(!settings.current.enabled);
  }

  setSensor(sensor: SensorSettings, role: Role): void {
    const { settings, pedals } = this.parts;
    settings.authorizeInputs(role, { sensor });
    const { engine } = pedals;
    pedals.setSensor(performance.now(), sensor);
    if (role === 'trusted' || pedals.engine !== engine) settings.withholding.trustsSensor = role === 'trusted';
    this.refresh();
  }

  setBlinking(blinking: boolean): void {
    this.blinking = blinking;
    this.refresh();
  }

  /** To be called when the link's state changes. */
  publishState(): void {
    this.parts.bus.update('enabled', { state: this.state });
    this.publishHeld();
  }

  private get held(): Held {
    return this.parts.settings.withholding.filter(this.parts.pedals.held);
  }

  /** Goes by the pedals' configuration, so that keys of two configurations are never down together. */
  private withExtraInputs(state: HidState): HidState {
    const { motion, configuration } = this.parts.pedals;
    for (const input of this.extraInputs) state = input(state, { motion, configuration });
    return state;
  }

  private watchRider(): void {
    const { pedals, settings } = this.parts;
    if (!settings.withholding.active || pedals.configuration !== settings.current.configuration) return;
    const sinceEdgeMs = performance.now() - this.lastSampleMs;
    const rider = { motion: pedals.motion, sinceEdgeMs, steering: this.withExtraInputs(NEUTRAL) };
    settings.withholding.watch(rider, pedals.configuration);
  }

  private publishHeld(): void {
    const { device, actions } = this.state === 'enabled' ? this.held : NOTHING_HELD;
    this.parts.bus.update('held', { device, actions });
  }

  /** Sends the present state: to the PC first, since that is what the rider feels. Extra inputs call it on a change. */
  refresh(): void {
    const { pedals, settings, output, bus } = this.parts;
    const { enabled } = settings.current;
    this.watchRider();
    const { held } = this;
    const pedalled = chordState(held.device, held.actions, held.strength);
    const state = settings.withholding.steering ? pedalled : this.withExtraInputs(pedalled);
    const steady: Led = enabled ? 'on' : 'off';
    output.set(enabled ? state : NEUTRAL, this.blinking ? 'blink' : steady, pedals.engine.releaseDueMs);

    this.alarm.set(pedals.deadlineMs);
    this.ride.record(performance.now(), pedals.motion.cadenceRpm);
    bus.update('cadence', { cadence: pedals.motion.cadenceRpm });
    this.publishHeld();
  }
}
