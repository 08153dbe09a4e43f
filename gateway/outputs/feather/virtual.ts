import { type HidState, NEUTRAL, sameState } from '../../core/hid/state.js';
import type { ButtonEvent, Led } from '../../core/output.js';
import type { OpenPort, PortListener } from '../../platform/serial/port.js';
import type { JoypadMode } from '../../protocol/commands/usb.js';
import { frame, FrameReader } from './framing.js';
import {
  decodeState,
  encodeStatus,
  LINK_VERSION,
  NO_SESSION,
  type StateMessage,
  type StatusMessage,
} from './messages.js';

export const FIRMWARE_VERSION = '1.1.0';
// As in coprocessor/src/receiver.h.
const RELEASE_MS = 400;
const LED_OFF_MS = 2000;
const TICKET_LIFE_MS = 1500;
/** As in coprocessor/src/xusb.cpp: buttons 3, 6, 9, 10 and 16 have no place on an Xbox pad. */
const XBOX_BUTTONS = 0b0111_1100_1101_1011;

/** What the firmware forgets when it loses power. */
interface Memory extends Pick<StatusMessage, 'refused' | 'buttonCount' | 'buttonHistory' | 'badFrames'> {
  accepted: Pick<StateMessage, 'sequence' | 'session' | 'ticket'>;
}

const poweredOn = (): Memory => ({
  accepted: { sequence: 0, session: NO_SESSION, ticket: 0 },
  refused: false,
  buttonCount: 0,
  buttonHistory: 0,
  badFrames: 0,
});

const clockMs = (): number => performance.now() >>> 0;

/** A Feather in software, at the far end of a port that carries the real frames. */
export class VirtualFeather {
  /** What the PC would see. */
  state: HidState = NEUTRAL;
  led: Led = 'off';
  /** It outlasts the power, as in the Feather's EEPROM. */
  joypad: JoypadMode = 'hid';
  plugged = true;
  firmwareVersion = FIRMWARE_VERSION;
  private memory = poweredOn();
  private readonly reader = new FrameReader();
  private gateway: PortListener | undefined;
  private silence: NodeJS.Timeout | undefined;

  /** `onChange` is called after `state`, `led`, `joypad` or `plugged` has changed. */
  constructor(private readonly onChange: () => void = () => undefined) {}

  readonly open: OpenPort = (listener) => {
    this.gateway = listener;
    return Promise.resolve({
      write: (bytes) => Promise.resolve(bytes).then((sent) => this.receive(sent)),
      close: () => {
        if (this.gateway === listener) this.gateway = undefined;
        return Promise.resolve();
      },
    });
  };

  pressButton(event: ButtonEvent): void {
    if (!this.plugged) return;
    const { memory } = this;
    memory.buttonCount = (memory.buttonCount + 1) & 0xff;
    memory.buttonHistory = ((memory.buttonHistory << 1) | Number(event === 'hold')) & 0xff;
    this.answer();
  }

  /** The USB cable is also the Feather's power. The UART stays open and falls silent. */
  setPlugged(plugged: boolean): void {
    if (plugged === this.plugged) return;
    clearTimeout(this.silence);
    this.plugged = plugged;
    this.memory = poweredOn();
    this.state = NEUTRAL;
    this.led = 'off';
    this.onChange();
    if (plugged) this.answer();
  }

  private receive(bytes: Uint8Array): void {
    if (!this.plugged) return;
    for (const intact of this.reader.push(bytes)) {
      if (!intact) {
        this.memory.badFrames = (this.memory.badFrames + 1) & 0xffff;
        continue;
      }
      const message = decodeState(intact);
      this.memory.refused = true;
      if (message && this.isFresh(message)) this.accept(message);
      this.answer();
    }
  }

  private isFresh({ session, ticket, sequence }: StateMessage): boolean {
    const { accepted } = this.memory;
    const nowMs = clockMs();
    const ageMs = (nowMs - ticket) >>> 0;
    if (session === NO_SESSION || ageMs > TICKET_LIFE_MS) return false;
    if (accepted.session === NO_SESSION) return true;
    if (ticket !== accepted.ticket) return ageMs < (nowMs - accepted.ticket) >>> 0;
    return (sequence - accepted.sequence) << 24 > 0;
  }

  private accept(message: StateMessage): void {
    if (message.session !== this.memory.accepted.session) this.memory.buttonCount = 0;
    this.memory.accepted = message;
    this.memory.refused = false;
    clearTimeout(this.silence);
    this.silence = setTimeout(() => {
      this.silence = setTimeout(() => this.show(NEUTRAL, 'off'), LED_OFF_MS - RELEASE_MS).unref();
      this.show(NEUTRAL, this.led);
    }, RELEASE_MS).unref();
    const { state, led, joypad = 'hid' } = message;
    if (joypad !== 'unchanged' && joypad !== this.joypad) {
      this.joypad = joypad;
      this.state = NEUTRAL;
      this.onChange();
    }
    this.show(this.joypad === 'xbox' ? { ...state, padButtons: state.padButtons & XBOX_BUTTONS } : state, led);
  }

  private show(state: HidState, led: Led): void {
    if (led === this.led && sameState(state, this.state)) return;
    this.state = state;
    this.led = led;
    this.onChange();
  }

  private answer(): void {
    const { accepted, ...rest } = this.memory;
    const status = encodeStatus({
      ...rest,
      linkVersion: LINK_VERSION,
      firmwareVersion: this.firmwareVersion,
      sequence: accepted.sequence,
      session: accepted.session,
      ticket: clockMs(),
      usb: 'configured',
    });
    queueMicrotask(() => this.gateway?.onData(frame(status)));
  }
}
