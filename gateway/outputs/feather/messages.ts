// The two messages of the link. coprocessor/src/messages.h is their twin, and docs/link.md has the tables.
import { AXES, type HidState, MAX_KEYS, NEUTRAL } from '../../core/hid/state.js';
import type { Led } from '../../core/output.js';

export const LINK_VERSION = 1;
/** The session of a gateway that has not heard the Feather yet, and of a Feather that has just started. */
export const NO_SESSION = 0;

const STATE = { kind: 0x53, bytes: 37, headBytes: 10 };
const STATUS = { kind: 0x46, bytes: 18 };
/** Link version, kind and firmware version open the status in every link version. */
const STATUS_HEAD_BYTES = 5;
const LEDS = ['off', 'on', 'blink'] as const;
const JOYPADS = ['hid', 'xbox', 'unchanged'] as const;
const USB_STATES = ['unconfigured', 'configured', 'suspended'] as const;

/** The first firmware that knows a state's `joypad`. An older one refuses every state in which it is not `hid`. */
export const XBOX_FIRMWARE = '1.1.0';

export function hasXboxMode(firmwareVersion: string): boolean {
  const rank = (version: string): number => version.split('.').reduce((sum, part) => sum * 256 + Number(part), 0);
  return rank(firmwareVersion) >= rank(XBOX_FIRMWARE);
}

/** Gateway to Feather. */
export interface StateMessage {
  sequence: number;
  session: number;
  /** The newest ticket that the gateway has been given: proof that this frame is recent. */
  ticket: number;
  led: Led;
  /** Left out, it is `hid`. */
  joypad?: (typeof JOYPADS)[number];
  state: HidState;
}

export interface Versions {
  linkVersion: number;
  firmwareVersion: string;
}

/** Feather to gateway. */
export interface StatusMessage extends Versions {
  /** Of the last state that it accepted. */
  sequence: number;
  session: number;
  /** Its clock in ms. */
  ticket: number;
  /** The last intact frame was not accepted. */
  refused: boolean;
  usb: (typeof USB_STATES)[number];
  /** Button events in this session, modulo 256. */
  buttonCount: number;
  /** The last eight of them, the newest in bit 0: 1 is a hold, 0 a press. */
  buttonHistory: number;
  badFrames: number;
}

export function encodeState({ sequence, session, ticket, led, joypad = 'hid', state }: StateMessage): Buffer {
  const bytes = Buffer.allocUnsafe(STATE.bytes).fill(0);
  bytes.set([LINK_VERSION, STATE.kind, sequence]);
  bytes.writeUInt16LE(session, 3);
  bytes.writeUInt32LE(ticket, 5);
  bytes.set([LEDS.indexOf(led) | (JOYPADS.indexOf(joypad) << 4), state.modifiers, ...state.keys], 9);
  bytes[17] = state.mouseButtons;
  bytes.writeInt16LE(state.mouseX, 18);
  bytes.writeInt16LE(state.mouseY, 20);
  bytes.writeUInt16LE(state.padButtons, 22);
  bytes[24] = state.dpad;
  AXES.forEach((axis, i) => bytes.writeInt16LE(state.axes[axis], 25 + 2 * i));
  // Zeros at the end are implied, which gets a key press across the wire a millisecond sooner.
  return bytes.subarray(0, Math.max(STATE.headBytes, bytes.findLastIndex((byte) => byte !== 0) + 1));
}

export function decodeState(message: Buffer): StateMessage | undefined {
  if (message.length < STATE.headBytes || message.length > STATE.bytes) return undefined;
  const bytes = Buffer.concat([message], STATE.bytes);
  if (bytes[0] !== LINK_VERSION || bytes[1] !== STATE.kind) return undefined;
  const led = LEDS[bytes.readUInt8(9) & 0x0f];
  const joypad = JOYPADS[bytes.readUInt8(9) >> 4];
  if (!led || !joypad) return undefined;
  const axes = { ...NEUTRAL.axes };
  AXES.forEach((axis, i) => (axes[axis] = bytes.readInt16LE(25 + 2 * i)));
  return {
    sequence: bytes.readUInt8(2),
    session: bytes.readUInt16LE(3),
    ticket: bytes.readUInt32LE(5),
    led,
    joypad,
    state: {
      modifiers: bytes.readUInt8(10),
      keys: [...bytes.subarray(11, 11 + MAX_KEYS)].filter((usage) => usage !== 0),
      mouseButtons: bytes.readUInt8(17),
      mouseX: bytes.readInt16LE(18),
      mouseY: bytes.readInt16LE(20),
      padButtons: bytes.readUInt16LE(22),
      dpad: bytes.readUInt8(24),
      axes,
    },
  };
}

export function encodeStatus(status: StatusMessage): Buffer {
  const bytes = Buffer.alloc(STATUS.bytes);
  bytes.set([status.linkVersion, STATUS.kind, ...status.firmwareVersion.split('.').map(Number), status.sequence]);
  bytes.writeUInt16LE(status.session, 6);
  bytes.writeUInt32LE(status.ticket, 8);
  bytes.set([Number(status.refused), USB_STATES.indexOf(status.usb), status.buttonCount, status.buttonHistory], 12);
  bytes.writeUInt16LE(status.badFrames, 16);
  return bytes;
}

/** The status of another link version gives only its versions. */
export function decodeStatus(bytes: Buffer): StatusMessage | Versions | undefined {
  if (bytes.length < STATUS_HEAD_BYTES || bytes[1] !== STATUS.kind) return undefined;
  const linkVersion = bytes.readUInt8(0);
  const firmwareVersion = `${bytes[2]}.${bytes[3]}.${bytes[4]}`;
  if (linkVersion !== LINK_VERSION) return { linkVersion, firmwareVersion };
  const usb = bytes.length === STATUS.bytes ? USB_STATES[bytes.readUInt8(13)] : undefined;
  if (!usb) return undefined;
  return {
    linkVersion,
    firmwareVersion,
    sequence: bytes.readUInt8(5),
    session: bytes.readUInt16LE(6),
    ticket: bytes.readUInt32LE(8),
    refused: bytes[12] !== 0,
    usb,
    buttonCount: bytes.readUInt8(14),
    buttonHistory: bytes.readUInt8(15),
    badFrames: bytes.readUInt16LE(16),
  };
}
