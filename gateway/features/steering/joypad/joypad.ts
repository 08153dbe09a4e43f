import type { ExtraInput } from '../../../controller/controller.js';
import { type Closable, KeepOpen } from '../../../platform/serial/keep-open.js';
import type { JoypadStatus } from '../../../protocol/steering.js';
import { type Controls, Layout, pressedInputs, sameControls, UNTOUCHED } from './controls.js';
import { type FoundPad, openFirstPad } from './finder.js';
import { hidraw, type HidBus } from './hidraw.js';
import { mapPad } from './mapping.js';
import { SilenceWatch } from './silence.js';
import { Throttle } from './throttle.js';

interface OpenPad extends Closable {
  name: string;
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
  readonly merge: ExtraInput = (held, context) =>
    this.keeper.handle ? mapPad(this.controls, this.pressed, held, context) : held;

  get fault(): string | undefined {
    const pad = this.keeper.handle;
    if (!pad) return this.whyDown;
    return this.silent ? `"${pad.name}" stopped reporting; move a stick, or check its battery` : undefined;
  }

  status(): JoypadStatus {
    const name = this.keeper.handle?.name;
    const live = { problem: this.fault, pressed: [...this.pressed], axes: this.controls.axes };
    if (name === undefined) return { state: 'searching', ...live };
    return { state: this.silent ? 'silent' : 'connected', name, ...live };
  }

  private async read({ name, path, decoder }: FoundPad, onLost: (reason: string) => void): Promise<OpenPad> {
    const layout = new Layout();
    // A pad that reports only changes and has nothing pressed is just idle, which is no problem to show.
    const silence = new SilenceWatch((streamed) => this.show(UNTOUCHED, streamed || this.pressed.size > 0));
    let closed = false;
    const device = await this.bus.open(path, {
      onData: (report) => {
        const reading = closed ? undefined : decoder.decode(report);
        if (!reading) return;
        const controls = layout.arrange(reading);
        const changed = !sameControls(controls, this.controls);
        silence.heard(report, changed);
        if (changed || this.silent) this.show(controls, false);
      },
      onLost: (reason) => onLost(`"${name}" is gone: ${reason}; plug it in again`),
    });
    return {
      name,
      close() {
        closed = true;
        silence.stop();
        return device.close();
      },
    };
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
