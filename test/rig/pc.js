// @ts-check
import { decodeReport, parseDescriptor } from './descriptor.js';
import { decodeXusb, restingXboxPad } from './xusb.js';

/** Keyboard usages that tests name. */
export const KEY = { a: 0x04, d: 0x07, s: 0x16, w: 0x1a, space: 0x2c, ctrl: 0xe0, shift: 0xe1 };

/**
 * @typedef {{ emulatedMs: number, monotonicMs: number }} Stamp
 * @typedef {{ keys: number[] }} Keyboard usages in ascending order; modifiers are 0xE0 to 0xE7
 * @typedef {{ buttons: number[], x: number, y: number }} Mouse buttons count from 1
 * @typedef {Record<'x' | 'y' | 'z' | 'rx' | 'ry' | 'rz', number>} Axes
 * @typedef {{ buttons: number[], hat: number | null, axes: Axes }} Joypad the hat is 0 (up) to 7, clockwise
 * @typedef {Stamp & ({ device: 'keyboard' } & Keyboard | { device: 'mouse' } & Mouse | { device: 'joypad' } & Joypad)} Report
 * @typedef {Stamp & { device: 'xbox' } & import('./xusb.js').XboxPad} XboxReport
 */

const PAGE = { desktop: 0x01, keys: 0x07, buttons: 0x09 };
const USAGE = { mouse: 0x02, gamepad: 0x05, keyboard: 0x06, x: 0x30, y: 0x31, hat: 0x39 };

/** @returns {Joypad} */
const restingJoypad = () => ({ buttons: [], hat: null, axes: { x: 0, y: 0, z: 0, rx: 0, ry: 0, rz: 0 } });

/** What a game on the PC would see. */
export class Pc {
  /** The Feather is enumerated. */
  attached = false;
  /** @type {number[]} */
  keys = [];
  /** @type {Mouse} `x` and `y` are the sum of all motion. */
  mouse = { buttons: [], x: 0, y: 0 };
  joypad = restingJoypad();
  xbox = restingXboxPad();
  /** @type {(Report | XboxReport)[]} Every report so far, a mouse's with its own motion. A long run may empty it. */
  reports = [];
  /** @type {ReturnType<typeof parseDescriptor>} */
  layouts = new Map();

  /** Nothing is held or deflected. */
  get atRest() {
    const { buttons, hat, axes } = this.joypad;
    const held = this.keys.length + this.mouse.buttons.length + buttons.length + this.xbox.buttons.length;
    return held === 0 && hat === null && Object.values({ ...axes, ...this.xbox.axes }).every((value) => value === 0);
  }

  /** @param {Buffer} descriptor */
  attach(descriptor) {
    this.layouts = parseDescriptor(descriptor);
    this.attached = true;
  }

  /** An operating system lets go of whatever a vanished device held. */
  detach() {
    this.attached = false;
    this.keys = [];
    this.mouse = { ...this.mouse, buttons: [] };
    this.joypad = restingJoypad();
    this.xbox = restingXboxPad();
  }

  /** @type {(bytes: Buffer, stamp: Stamp) => XboxReport} */
  receiveXusb(bytes, stamp) {
    this.xbox = decodeXusb(bytes);
    const report = { ...stamp, device: /** @type {const} */ ('xbox'), ...this.xbox };
    this.reports.push(report);
    return report;
  }

  /** @type {(bytes: Buffer, stamp: Stamp) => Report} */
  receive(bytes, stamp) {
    const report = this.decode(bytes, stamp);
    if (report.device === 'keyboard') this.keys = report.keys;
    if (report.device === 'joypad') this.joypad = { buttons: report.buttons, hat: report.hat, axes: report.axes };
    if (report.device === 'mouse') {
      this.mouse = { buttons: report.buttons, x: this.mouse.x + report.x, y: this.mouse.y + report.y };
    }
    this.reports.push(report);
    return report;
  }

  /** @type {(bytes: Buffer, stamp: Stamp) => Report} */
  decode(bytes, stamp) {
    const { application, controls } = decodeReport(this.layouts, bytes);
    /** @param {number} page */
    const held = (page) =>
      controls.flatMap((each) => (each.page === page && each.value ? [each.usage] : [])).sort((a, b) => a - b);
    /** @type {(usage: number, relative?: boolean) => number | null} */
    const read = (usage, relative = false) => {
      const found = controls.find((c) => c.page === PAGE.desktop && c.usage === usage && c.relative === relative);
      if (!found) throw new Error(`the report has no ${relative ? 'relative' : 'absolute'} usage ${usage}`);
      return found.value;
    };

    if (application === USAGE.keyboard) return { ...stamp, device: 'keyboard', keys: held(PAGE.keys) };
    const buttons = held(PAGE.buttons);
    if (application === USAGE.mouse) {
      return { ...stamp, device: 'mouse', buttons, x: Number(read(USAGE.x, true)), y: Number(read(USAGE.y, true)) };
    }
    if (application !== USAGE.gamepad) throw new Error(`unknown application ${application}`);
    const axes = Object.fromEntries(Object.keys(restingJoypad().axes).map((name, i) => [name, read(USAGE.x + i)]));
    return { ...stamp, device: 'joypad', buttons, hat: read(USAGE.hat), axes: /** @type {Axes} */ (axes) };
  }
}
