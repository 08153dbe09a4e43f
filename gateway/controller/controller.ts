import type { Motion, Sample } from '../cadence/types.js';
import { chordState } from '../hid/chord.js';
import type { ButtonEvent, Coprocessor, Led } from '../hid/coprocessor.js';
import { REST, type HidState } from '../hid/state.js';
import type { SensorSettings } from '../protocol/commands/sensor.js';
import type { Configuration } from '../protocol/configuration.js';
import type { EnabledState } from '../protocol/events.js';
import { Alarm } from './alarm.js';
import type { Bus } from './bus.js';
import { NOTHING_HELD } from './chooser.js';
import type { Pedals } from './pedals.js';
import { RideLog } from './ride.js';
import type { LiveSettings } from './settings.js';

/** An input beside the pedals. It is asked on the pedal path, so it answers from what it already knows. */
export type ExtraInput = (state: HidState, context: { motion: Motion; configuration: Configuration }) => HidState;

interface Parts {
  pedals: Pedals;
  settings: LiveSettings;
  coprocessor: Coprocessor;
  bus: Bus;
}

/** Runs the pedals in real time, and keeps the coprocessor and the clients abreast of them. */
export class Controller {
  readonly ride = new RideLog();
  /** Each in turn may add to, or reshape, what the pedals hold. */
  readonly extraInputs = new Set<ExtraInput>();
  /** Asked when the Enable button has been held. If it says yes, the hold does not toggle. */
  claimsHold = (): boolean => false;
  private blinking = false;
  private readonly alarm = new Alarm(() => {
    this.parts.pedals.advance(performance.now());
    this.refresh();
  });

  constructor(private readonly parts: Parts) {}

  get state(): EnabledState {
    const link = this.parts.coprocessor.status().state;
    if (link === 'disconnected' || link === 'mismatch') return 'disconnected';
    return this.parts.settings.current.enabled ? 'enabled' : 'disabled';
  }

  start(): void {
    const { settings, pedals, bus } = this.parts;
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
    this.parts.pedals.sample(sample);
    this.refresh();
  }

  button(event: ButtonEvent): void {
    const { settings } = this.parts;
    if (event === 'press' || !this.claimsHold()) settings.setEnabled(!settings.current.enabled);
  }

  setSensor(sensor: SensorSettings): void {
    this.parts.pedals.setSensor(performance.now(), sensor);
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

  private publishHeld(): void {
    const { device, actions } = this.state === 'enabled' ? this.parts.pedals.held : NOTHING_HELD;
    this.parts.bus.update('held', { device, actions });
  }

  /** Sends the present state: to the PC first, since that is what the rider feels. Extra inputs call it on a change. */
  refresh(): void {
    const { pedals, settings, coprocessor, bus } = this.parts;
    const { enabled, configuration } = settings.current;
    const { held, motion } = pedals;
    let state = chordState(held.device, held.actions, held.strength);
    for (const input of this.extraInputs) state = input(state, { motion, configuration });
    const steady: Led = enabled ? 'on' : 'off';
    coprocessor.set(enabled ? state : REST, this.blinking ? 'blink' : steady, pedals.engine.releaseDueMs);

    this.alarm.set(pedals.deadlineMs);
    this.ride.record(performance.now(), motion.cadenceRpm);
    bus.update('cadence', { cadence: motion.cadenceRpm });
    this.publishHeld();
  }
}
