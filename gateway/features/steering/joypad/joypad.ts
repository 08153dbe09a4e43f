import type { ExtraInput } from '../../../controller/controller.js';
import { type Closable, KeepOpen } from '../../../platform/serial/keep-open.js';
import { HoloseatError, messageOf } from '../../../protocol/errors.js';
import type { JoypadStatus } from '../../../protocol/steering.js';
import { type Controls, placeNames, pressedInputs, sameControls, UNTOUCHED } from './controls.js';
import type { Reading } from './decoder.js';
import { type FoundPad, openFirstPad } from './finder.js';
import { hidraw, type HidBus } from './hidraw.js';
import type { KnownPad } from './known-pads.js';
import { Layout } from './layout.js';
import { mapPad } from './mapping.js';
import { SilenceWatch } from './silence.js';
import { Throttle } from './throttle.js';

interface OpenPad extends Closable {
  name: string;
  known: KnownPad | undefined;
}

/** The first usable pad on the bus, for as long as it is there, and then the next. */
export class Joypad {
  private controls = UNTOUCHED;
  private pressed: ReadonlySet<string> = new Set();
  private whyDown: string | undefined;
  private silent = false;
  private readonly announce = new Throttle(() => this.onChange());
  private readonly keeper = new KeepOpen<OpenPad>((onLost) => openFirstPad(this.bus, (pad) => this.read(pad, onLost)), {
    onOpen: () => this.restart(undefined),
    onDown: (reason) => this.restart(reason),
  });

  constructor(
    private readonly onChange: () => void,
    private readonly bus: HidBus = hidraw,
  ) {}

  start(): void {
    this.keeper.start();
  }

  stop(): Promise<void> {
    return this.keeper.stop();
  }

  /** While a pad is silent its controls are at rest, but the pedals go on driving the forward axis. */
  readonly merge: ExtraInput = (held, context) => {
    const pad = this.keeper.handle;
    if (!pad) return held;
    return mapPad({ controls: this.controls, pressed: this.pressed, places: pad.known?.places }, held, context);
  };

  get fault(): string | undefined {
    const pad = this.keeper.handle;
    if (!pad) return this.whyDown;
    return this.silent ? `"${pad.name}" stopped reporting; move a stick, or check its battery` : undefined;
  }

  status(): JoypadStatus {
    const { name, known } = this.keeper.handle ?? {};
    const live = { problem: this.fault, pressed: [...this.pressed], axes: this.controls.axes };
    if (name === undefined) return { state: 'searching', ...live };
    const identity = known && { model: known.model, places: placeNames(known.places) };
    return { state: this.silent ? 'silent' : 'connected', name, ...identity, ...live };
  }

  private async read({ name, path, known, driver }: FoundPad, onLost: (reason: string) => void): Promise<OpenPad> {
    let latest: Reading | undefined;
    let live = !driver.start;
    const layout = new Layout(known, () => latest && this.show(layout.arrange(latest), false));
    const silence = new SilenceWatch((streamed) => {
      layout.pause();
      // A pad that reports only changes and has nothing pressed is just idle, which is no problem to show.
      this.show(UNTOUCHED, streamed || this.pressed.size > 0);
    });
    const device = await this.bus.open(path, {
      onData: (report) => {
        const reading = driver.decode(report);
        if (!reading || !live) return;
        latest = reading;
        const controls = layout.arrange(reading);
        const changed = !sameControls(controls, this.controls);
        silence.heard(report, changed);
        if (changed || this.silent) this.show(controls, false);
      },
      onLost: (reason) => onLost(`"${name}" is gone: ${reason}; plug it in again`),
    });
    const close = (): Promise<void> => {
      live = false;
      silence.stop();
      layout.pause();
      return device.close();
    };
    try {
      await driver.start?.(device);
    } catch (error) {
      await close();
      throw new HoloseatError('unavailable', `when started as a ${known?.model}, ${messageOf(error)}`);
    }
    live = true;
    return { name, known, close };
  }

  private restart(problem: string | undefined): void {
    this.whyDown = problem;
    this.show(problem === undefined ? this.controls : UNTOUCHED, false);
    this.announce.now();
  }

  private show(controls: Controls, silent: boolean): void {
    const before = this.pressed;
    this.controls = controls;
    this.pressed = pressedInputs(controls, before);
    this.silent = silent;
    // A press or a release never waits, however short it is. Only the motion of an axis does.
    if (this.pressed.size === before.size && [...before].every((input) => this.pressed.has(input)))
      this.announce.soon();
    else this.announce.now();
  }
}
