import type { ExtraInput } from '../../controller/controller.js';
import { NEUTRAL } from '../../core/hid/state.js';
import { Queue } from '../../platform/queue.js';
import type { OpenPort } from '../../platform/serial/port.js';
import { HoloseatError } from '../../protocol/errors.js';
import type { SteeringChange, SteeringReport, SteeringSettings } from '../../protocol/steering.js';
import type { HidBus } from './joypad/hidraw.js';
import type { Joypad } from './joypad/joypad.js';
import type { Lean } from './lean/lean.js';

export interface Switchable {
  start(): void;
  stop(): Promise<void>;
}

/** Holds one optional input, and replaces it when what it is connected to changes. */
export class Slot<Input extends Switchable> {
  input: Input | undefined;
  private connection: string | undefined;
  private readonly queue = new Queue();

  constructor(private readonly onChange: () => void) {}

  /** With no `connection` the slot is emptied. Changes take turns, so a port is closed before it is opened again. */
  connect(connection: string | undefined, load: () => Promise<Input>): Promise<void> {
    return this.queue.add(async () => {
      if (connection === this.connection) return;
      const former = this.input;
      this.input = this.connection = undefined;
      this.onChange();
      await former?.stop();
      if (connection === undefined) return;
      this.input = await load();
      this.connection = connection;
      this.input.start();
    });
  }
}

export interface SteeringDevices {
  /** The machine's own HID devices if left out. */
  pads?: HidBus;
  cameraPort(port: string, baudRate: number): OpenPort;
}

export const withChange = <T extends SteeringChange>(settings: T, { joypad, camera }: SteeringChange): T => ({
  ...settings,
  joypad: { ...settings.joypad, ...joypad },
  camera: { ...settings.camera, ...camera },
});

/** The pad and the camera. The code of each is loaded only when it is switched on. */
export class Steering {
  /** Told of new settings at once, before any device has been started for them. */
  readonly settingsListeners = new Set<(settings: SteeringSettings) => void>();
  private readonly joypad = new Slot<Joypad>(() => this.changed());
  private readonly lean = new Slot<Lean>(() => this.changed());
  private stopped = false;

  constructor(
    public settings: SteeringSettings,
    private readonly devices: SteeringDevices,
    private readonly onChange: () => void,
  ) {}

  /** The pad comes first, so that scaling its stick by the pedals leaves the lean alone. */
  readonly merge: ExtraInput = (held, context) => {
    const withPad = this.joypad.input?.merge(held, context) ?? held;
    return this.lean.input?.merge(withPad, context) ?? withPad;
  };

  report(): SteeringReport {
    const joypad = this.joypad.input?.status() ?? { state: 'off', pressed: [], axes: NEUTRAL.axes };
    const camera = this.lean.input?.status() ?? { state: 'off', lean: 0 };
    return { ...this.settings, status: { joypad, camera } };
  }

  /** What is wrong with the devices that are switched on, a sentence each. */
  get problems(): string[] {
    const [pad, camera] = [this.joypad.input?.fault, this.lean.input?.fault];
    return [
      ...(pad ? [`the joypad does not work: ${pad}`] : []),
      ...(camera ? [`lean-to-steer does not work: ${camera}`] : []),
    ];
  }

  /** Settles once each input has been started or stopped. Trouble with its device shows in the report. */
  async change(change: SteeringChange): Promise<SteeringReport> {
    this.settings = withChange(this.settings, change);
    for (const listener of this.settingsListeners) listener(this.settings);
    const { joypad, camera } = this.settings;
    const { devices, changed, stopped } = this;
    await Promise.all([
      this.joypad.connect(joypad.enabled && !stopped ? 'bus' : undefined, async () => {
        const { Joypad } = await import('./joypad/joypad.js');
        return new Joypad(changed, devices.pads);
      }),
      this.lean.connect(camera.enabled && !stopped ? `${camera.baudRate} ${camera.port}` : undefined, async () => {
        const { Lean } = await import('./lean/lean.js');
        return new Lean(changed, devices.cameraPort(camera.port, camera.baudRate), () => this.settings.camera);
      }),
    ]);
    // A new centre moves the lean though the marker stands still.
    changed();
    return this.report();
  }

  findCentreX(): number {
    if (this.lean.input) return this.lean.input.findCentreX();
    throw new HoloseatError('conflict', 'cannot set the centre: the camera is off; switch it on first');
  }

  async stop(): Promise<void> {
    this.stopped = true;
    await this.change({});
  }

  private readonly changed = (): void => {
    if (!this.stopped) this.onChange();
  };
}
