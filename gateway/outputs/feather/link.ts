import { type HidState, NEUTRAL, sameState } from '../../core/hid/state.js';
import type { HidOutput, OutputListener, Led, LinkStatus } from '../../core/output.js';
import type { OpenPort } from '../../platform/serial/port.js';
import type { JoypadMode } from '../../protocol/commands/usb.js';
import { LinkSession } from './link-session.js';
import { decodeStatus, encodeState, hasXboxMode, NO_SESSION, type StatusMessage } from './messages.js';
import { type Condition, connected, disconnected, mismatched, sameCondition, SILENT, zeroCounters } from './status.js';
import { Wire } from './wire.js';

export const LINK_BAUD = 250000;

/** While anything is held or unconfirmed: three frames running may be lost before the Feather lets go. */
const BUSY_BEAT_MS = 90;
/** At rest there is nothing to let go of; this keeps the LED lit and the ticket fresh for the next press. */
const IDLE_BEAT_MS = 1000;
/** A beat that waits this long for a release still comes before the Feather would let go by itself. */
const LONGEST_PAUSE_MS = 250;
/** Silence is counted in beats, not in time, so a stall of this process is never blamed on the Feather. */
const GIVE_UP_BEATS = 10;

/** The gateway's end of the serial link to the Feather. */
export class Link implements HidOutput {
  private readonly wire: Wire;
  private readonly session = new LinkSession();
  private readonly counters = zeroCounters();
  private listener: OutputListener | undefined;
  private condition = disconnected('the Feather has not answered yet; give it a second');
  private wanted: { state: HidState; led: Led } = { state: NEUTRAL, led: 'off' };
  private joypad: JoypadMode | 'unchanged' = 'unchanged';
  private featherHasXboxMode = false;
  private releaseDueMs: number | undefined;
  /** The `releaseDueMs` of the last frame, if that was sent shortly before it. */
  private sentBeforeReleaseMs: number | undefined;
  private confirmed = false;
  private sequence = 0;
  private timer: NodeJS.Timeout | undefined;
  private beatMs = IDLE_BEAT_MS;
  private unansweredBeats = 0;
  private mayRetry = true;
  private everJoined = false;

  constructor(openPort: OpenPort) {
    this.wire = new Wire(openPort, {
      nextMessage: () => this.nextMessage(),
      onMessage: (message) => this.receive(message),
      onOpen: () => {
        this.unansweredBeats = 0;
        this.sendUntilConfirmed();
      },
      onDown: (reason) => {
        this.beatAfter(undefined);
        this.part(disconnected(reason));
      },
    });
  }

  start(listener: OutputListener): void {
    this.listener = listener;
    this.wire.start();
  }

  set(state: HidState, led: Led, releaseDueMs?: number): void {
    this.releaseDueMs = releaseDueMs;
    const isSame = led === this.wanted.led && (state === this.wanted.state || sameState(state, this.wanted.state));
    this.wanted = { state, led };
    if (!isSame && this.session.id !== NO_SESSION) this.sendUntilConfirmed();
  }

  setJoypad(mode: JoypadMode): void {
    if (mode === this.joypad) return;
    this.joypad = mode;
    if (this.session.id !== NO_SESSION) this.sendUntilConfirmed();
  }

  status(): LinkStatus {
    return { ...this.condition, counters: { ...this.counters } };
  }

  async stop(): Promise<void> {
    this.set(NEUTRAL, 'off');
    this.listener = undefined;
    this.beatAfter(undefined);
    await this.wire.stop(BUSY_BEAT_MS);
  }

  private nextMessage(): Buffer {
    this.counters.framesSent++;
    this.sequence = (this.sequence + 1) & 0xff;
    this.confirmed = false;
    const soon = (this.releaseDueMs ?? Infinity) - performance.now() < LONGEST_PAUSE_MS;
    this.sentBeforeReleaseMs = soon ? this.releaseDueMs : undefined;
    const { id: session, ticket } = this.session;
    const { state, led } = session === NO_SESSION ? ({ state: NEUTRAL, led: 'off' } as const) : this.wanted;
    const joypad = session !== NO_SESSION && this.featherHasXboxMode ? this.joypad : 'hid';
    return encodeState({ sequence: this.sequence, session, ticket, state, led, joypad });
  }

  private sendUntilConfirmed(): void {
    this.wire.send();
    if (!this.timer || this.beatMs !== BUSY_BEAT_MS) this.beatAfter(BUSY_BEAT_MS);
  }

  /** Undefined stops the beat, as does a link that is not running. */
  private beatAfter(delayMs: number | undefined): void {
    clearTimeout(this.timer);
    this.timer = delayMs && this.listener ? setTimeout(() => this.beat(), (this.beatMs = delayMs)) : undefined;
  }

  private beat(): void {
    // With no edge since the last frame, a beat would only make the key outlast the legs if this process then froze.
    const awaitsRelease =
      this.releaseDueMs === this.sentBeforeReleaseMs && performance.now() < (this.releaseDueMs ?? 0);
    if (this.confirmed && awaitsRelease) return this.beatAfter(BUSY_BEAT_MS);
    const givenUp = ++this.unansweredBeats > GIVE_UP_BEATS;
    this.mayRetry = true;
    this.beatAfter(givenUp ? IDLE_BEAT_MS : BUSY_BEAT_MS);
    if (givenUp && this.wire.reopenIfBlocked()) return;
    if (givenUp) this.part(disconnected(SILENT));
    // After a stall, overdue work gets a whole turn of the loop first: it may let go of what this would press again.
    setImmediate(() => setImmediate(() => this.wire.send()));
  }

  private receive(message: Buffer | undefined): void {
    if (!this.listener) return;
    const status = message && decodeStatus(message);
    this.counters[status ? 'framesReceived' : 'badFrames']++;
    if (!status) return;
    if ('ticket' in status) return this.follow(status);
    this.unansweredBeats = 0;
    this.beatAfter(IDLE_BEAT_MS);
    this.part(mismatched(status));
  }

  private follow(status: StatusMessage): void {
    const { id, joined } = this.session;
    const events = this.session.hear(status);
    if (id === NO_SESSION) this.unansweredBeats = 0;
    if (!joined || !this.session.joined) this.featherHasXboxMode = hasXboxMode(status.firmwareVersion);
    this.counters.featherBadFrames = status.badFrames;
    if (this.session.joined && !joined) {
      if (this.everJoined) this.counters.reconnects++;
      this.everJoined = true;
    }

    if (this.session.joined && !status.refused) {
      this.unansweredBeats = 0;
      this.confirmed = status.sequence === this.sequence;
      if (this.confirmed && sameState(this.wanted.state, NEUTRAL)) this.beatAfter(IDLE_BEAT_MS);
      this.announce(connected(status));
    } else if (this.session.id !== id || this.mayRetry) {
      // The status brought a fresh ticket. One retry a beat keeps a Feather that refuses everything from racing us.
      this.mayRetry = false;
      this.sendUntilConfirmed();
    }
    for (const event of events) this.listener?.onButton(event);
  }

  private part(condition: Condition): void {
    this.session.end();
    this.announce(condition);
  }

  private announce(condition: Condition): void {
    if (sameCondition(condition, this.condition)) return;
    this.condition = condition;
    this.listener?.onStatus();
  }
}
