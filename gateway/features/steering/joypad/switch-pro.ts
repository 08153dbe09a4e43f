import { DPAD } from '../../../core/hid/state.js';
import { HoloseatError } from '../../../protocol/errors.js';
import type { Driver, Reading } from './decoder.js';
import type { HidDevice } from './hidraw.js';

const OUTPUT = { subcommand: 0x01, usb: 0x80, bytes: 64 };
const INPUT = { subcommandAnswer: 0x21, state: 0x30, usbAnswer: 0x81 };
const USB = { handshake: 0x02, highSpeed: 0x03, usbOnly: 0x04 };
const SUBCOMMAND = { setReportMode: 0x03, readFlash: 0x10, setPlayerLights: 0x30 };
/** Every subcommand carries an order for the two motors. */
const NO_RUMBLE = [0x00, 0x01, 0x40, 0x40, 0x00, 0x01, 0x40, 0x40];
/** The sticks' factory calibration: its address in four bytes, and its length. */
const CALIBRATION = [0x3d, 0x60, 0x00, 0x00, 18];
/** Where things are in an input report. */
const AT = { buttons: 3, leftStick: 6, rightStick: 9, stateEnd: 12, subcommand: 14, echo: 15, flash: 20, flashEnd: 38 };
const ANSWER_MS = 100;
const TRIES = 5;

/** The bit of each button from 1 on: B, A, Y, X, L, R, ZL, ZR, minus, plus, the sticks, home and capture. */
const BUTTON_BITS = [2, 3, 0, 1, 22, 6, 23, 7, 8, 9, 11, 10, 12, 13];
const DPAD_FROM_BIT_16 = [DPAD.down, DPAD.up, DPAD.right, DPAD.left];

/** In counts of 12 bits: where an axis rests, and how far it goes to each side. */
interface Range {
  centre: number;
  below: number;
  above: number;
}

const UNCALIBRATED: Range = { centre: 2048, below: 1434, above: 1434 };
const ERASED = 0xfff;
/** The counts are raw, and a stick never comes back to just the same one. */
const DEAD_ZONE_COUNTS = 150;
/** The share of the factory's travel that is taken as full, so that a worn stick gets there too. */
const FULL_TRAVEL = 0.9;

/** X (0) or Y (1) of the two values that share three bytes. */
const twelveBits = (bytes: Buffer, at: number, axis: number): number =>
  (bytes.readUIntLE(at, 3) >> (12 * axis)) & 0xfff;

/** Left X and Y, then right X and Y. The flash has each stick's three pairs in an order of its own. */
const rangesIn = (flash: Buffer): Range[] =>
  [
    { above: 0, centre: 3, below: 6 },
    { centre: 9, below: 12, above: 15 },
  ].flatMap((at) =>
    [0, 1].map((axis) => {
      const read = (part: keyof Range): number => twelveBits(flash, at[part], axis);
      const range = { centre: read('centre'), below: read('below'), above: read('above') };
      const isSound = Object.values(range).every((counts) => counts !== ERASED && counts > 2 * DEAD_ZONE_COUNTS);
      return isSound ? range : UNCALIBRATED;
    }),
  );

function deflection(counts: number, { centre, below, above }: Range, sign: 1 | -1): number {
  const beyond = Math.abs(counts - centre) - DEAD_ZONE_COUNTS;
  if (beyond <= 0) return 0;
  const reach = (counts < centre ? below : above) * FULL_TRAVEL - DEAD_ZONE_COUNTS;
  return sign * Math.sign(counts - centre) * Math.min(1, beyond / reach);
}

type IsAnswer = (report: Buffer) => boolean;

/** Over USB this pad reports only after a handshake, and not in the form that its descriptor gives. */
export class SwitchPro implements Driver {
  private ranges: Range[] = [];
  private packets = 0;
  private onReport: ((report: Buffer) => void) | undefined;

  async start(device: HidDevice): Promise<void> {
    if (!(await this.usbCommand(device, USB.handshake, TRIES)))
      throw new HoloseatError('unavailable', 'it did not answer');
    // Pads of other makers that pose as this one work without answering these two.
    await this.usbCommand(device, USB.highSpeed, 1);
    await this.usbCommand(device, USB.handshake, 1);
    await device.write(packet(OUTPUT.usb, USB.usbOnly));

    const isCalibration: IsAnswer = (report) =>
      report.length >= AT.flashEnd && CALIBRATION.every((byte, i) => report[AT.echo + i] === byte);
    const flash = await this.subcommand(device, SUBCOMMAND.readFlash, CALIBRATION, isCalibration);
    if (flash) this.ranges = rangesIn(flash.subarray(AT.flash));
    await this.subcommand(device, SUBCOMMAND.setReportMode, [INPUT.state]);
    // Until it is given a player's number, its lights blink as if it were not connected.
    await this.subcommand(device, SUBCOMMAND.setPlayerLights, [1]);
    await device.write(packet(OUTPUT.usb, USB.usbOnly));
  }

  decode(report: Buffer): Reading | undefined {
    this.onReport?.(report);
    if (report[0] !== INPUT.state || report.length < AT.stateEnd) return undefined;
    const bits = report.readUIntLE(AT.buttons, 3);
    // The pad counts Y upwards.
    const axis = (stick: 0 | 1, which: 0 | 1): number =>
      deflection(
        twelveBits(report, stick ? AT.rightStick : AT.leftStick, which),
        this.ranges[2 * stick + which] ?? UNCALIBRATED,
        which ? -1 : 1,
      );
    return {
      buttons: BUTTON_BITS.reduce((all, bit, i) => all | (((bits >> bit) & 1) << i), 0),
      dpad: DPAD_FROM_BIT_16.reduce<number>((all, way, i) => ((bits >> (16 + i)) & 1 ? all | way : all), 0),
      axes: { x: axis(0, 0), y: axis(0, 1), z: axis(1, 0), rz: axis(1, 1) },
    };
  }

  private usbCommand(device: HidDevice, command: number, tries: number): Promise<Buffer | undefined> {
    const isAnswer: IsAnswer = (report) => report[0] === INPUT.usbAnswer && report[1] === command;
    return this.ask(device, () => packet(OUTPUT.usb, command), isAnswer, tries);
  }

  private subcommand(device: HidDevice, id: number, data: number[], fits?: IsAnswer): Promise<Buffer | undefined> {
    const isAnswer: IsAnswer = (report) =>
      report[0] === INPUT.subcommandAnswer && report[AT.subcommand] === id && (fits?.(report) ?? true);
    const request = (): Buffer => packet(OUTPUT.subcommand, this.packets++ % 16, ...NO_RUMBLE, id, ...data);
    return this.ask(device, request, isAnswer, TRIES);
  }

  private async ask(
    device: HidDevice,
    request: () => Buffer,
    isAnswer: IsAnswer,
    tries: number,
  ): Promise<Buffer | undefined> {
    let timer: NodeJS.Timeout | undefined;
    try {
      for (let tried = 0; tried < tries; tried++) {
        const answer = new Promise<Buffer | undefined>((resolve) => {
          timer = setTimeout(() => resolve(undefined), ANSWER_MS);
          this.onReport = (report) => void (isAnswer(report) && resolve(report));
        });
        await device.write(request());
        if (await answer) return await answer;
      }
      return undefined;
    } finally {
      clearTimeout(timer);
      this.onReport = undefined;
    }
  }
}

const packet = (...bytes: number[]): Buffer => Buffer.concat([Buffer.from(bytes)], OUTPUT.bytes);
