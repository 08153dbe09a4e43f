import type { ExtraInput } from '../../../controller/controller.js';
import { mergeStates } from '../../../core/hid/state.js';
import { failedWith } from '../../../pixy2/errors.js';
import { type Block, Pixy2 } from '../../../pixy2/index.js';
import { FRAME } from '../../../pixy2/packet.js';
import { KeepOpen } from '../../../platform/serial/keep-open.js';
import type { OpenPort } from '../../../platform/serial/port.js';
import { HoloseatError, messageOf } from '../../../protocol/errors.js';
import type { CameraSettings, CameraStatus } from '../../../protocol/steering.js';
import { LeanMapping } from './mapping.js';
import { MarkerTracker } from './tracker.js';

/** A sighting stands this long. With a frame, and the longest reply at 19200 baud, that is under 200 ms. */
const SIGHTING_MS = 120;
const MAX_BLOCKS = 4;
const PAUSE_MS = { tracking: 20, searching: 100, trouble: 500 };

/** Follows the rider's marker through a Pixy2. */
export class Lean {
  /** Why the camera gives no frames. A marker out of view is no fault: the rider may just have got off. */
  fault: string | undefined;
  private marker: Block | undefined;
  private largest: Block | undefined;
  private version: string | undefined;
  private pollTimer: NodeJS.Timeout | undefined;
  private sightingTimer: NodeJS.Timeout | undefined;
  private readonly tracker = new MarkerTracker();
  private readonly mapping = new LeanMapping();
  private readonly keeper = new KeepOpen<Pixy2>((onLost) => this.open(onLost), {
    onOpen: (camera) => void this.poll(camera),
    onDown: (reason) => this.fail(reason),
  });

  /** `settings` is read at each use, so that a new centre or signature needs no reconnection. */
  constructor(
    private readonly onChange: () => void,
    private readonly openPort: OpenPort,
    private readonly settings: () => CameraSettings,
  ) {}

  start(): void {
    this.keeper.start();
  }

  async stop(): Promise<void> {
    await this.keeper.stop();
    clearTimeout(this.pollTimer);
    clearTimeout(this.sightingTimer);
  }

  readonly merge: ExtraInput = (held, { configuration }) =>
    mergeStates([held, this.mapping.output(this.leanPercent(), configuration)]);

  status(): CameraStatus {
    const { marker, version } = this;
    const lean = Math.round(this.leanPercent()) || 0;
    if (marker) {
      const { x, y, width, height, index } = marker;
      return { state: 'tracking', version, marker: { x, y, width, height, index }, lean };
    }
    if (version === undefined) return { state: 'connecting', problem: this.fault, lean };
    return { state: 'searching', version, problem: this.noMarker(), lean };
  }

  /** Takes the largest block in view as the marker, in case something else was being followed, and gives its place. */
  findCentreX(): number {
    if (!this.largest) {
      const cause = this.version === undefined ? (this.fault ?? 'the camera has not answered yet') : this.noMarker();
      throw new HoloseatError('conflict', `cannot set the centre: ${cause}`);
    }
    this.tracker.forget();
    this.sight(this.tracker.find([this.largest], true));
    return Math.min(this.largest.x, FRAME.width - 1);
  }

  private noMarker(): string {
    const { signature } = this.settings();
    return `no marker is in view; face the camera, or teach it the marker's colour as signature ${signature}`;
  }

  private leanPercent(): number {
    if (!this.marker) return 0;
    const { centreX, position } = this.settings();
    // A camera that faces the rider sees their right on its left.
    const offset = position === 'front' ? centreX - this.marker.x : this.marker.x - centreX;
    return Math.max(-100, Math.min(100, (offset / (FRAME.width / 2)) * 100));
  }

  private open(onLost: (reason: string) => void): Promise<Pixy2> {
    const watched: OpenPort = (listener) => this.openPort({ onData: (bytes) => listener.onData(bytes), onLost });
    // The time-out is short enough that one damaged reply is made good before the last sighting runs out.
    return Pixy2.open(watched, { timeoutMs: 70, busyMs: 1000 });
  }

  private async poll(camera: Pixy2): Promise<void> {
    let pauseMs = PAUSE_MS.trouble;
    try {
      if (this.version === undefined) {
        const { firmware, type } = await camera.getVersion();
        this.version = `${firmware} ${type}`;
      }
      const blocks = await camera.getBlocks({ signatures: [this.settings().signature], maxBlocks: MAX_BLOCKS });
      this.setFault(undefined);
      this.largest = blocks[0];
      this.sight(this.tracker.find(blocks, !this.marker));
      pauseMs = this.marker ? PAUSE_MS.tracking : PAUSE_MS.searching;
    } catch (error) {
      if (!failedWith(error, 'closed')) this.fail(messageOf(error));
    }
    if (camera === this.keeper.handle) this.pollTimer = setTimeout(() => void this.poll(camera), pauseMs);
  }

  /** The timer runs apart from the polling, so a camera that hangs centres as soon as one that sees nothing. */
  private sight(marker: Block | undefined): void {
    if (!marker) return;
    clearTimeout(this.sightingTimer);
    this.sightingTimer = setTimeout(() => this.show(undefined), SIGHTING_MS);
    this.show(marker);
  }

  private fail(problem: string): void {
    this.version = this.largest = undefined;
    this.show(undefined);
    this.setFault(problem);
  }

  private setFault(fault: string | undefined): void {
    if (fault === this.fault) return;
    this.fault = fault;
    this.onChange();
  }

  private show(marker: Block | undefined): void {
    const moved = marker?.x !== this.marker?.x;
    this.marker = marker;
    if (moved) this.onChange();
  }
}
