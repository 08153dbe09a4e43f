// A PC that runs Debian's kernel in QEMU, with the emulated Feather on its USB.
import { spawn } from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { ROOT } from '../rig/build.js';
import { until } from '../support/until.js';
import { serveUsbIp } from './usbip.js';

/** The Feather in the guest's sysfs. */
export const DEVICE = '/sys/bus/usb/devices/1-1';
const EV = { syn: 0, key: 1, rel: 2, abs: 3 };
const PREFIXES = { [EV.key]: '(?:KEY|BTN)', [EV.rel]: 'REL', [EV.abs]: 'ABS' };
const [SYN_DROPPED, KEY_REPEAT] = [3, 2];
const INPUT_DEVICES = 3;

const CODES = readFileSync('/usr/include/linux/input-event-codes.h', 'utf8');
/** The last name for each code, because one such as BTN_MOUSE, which only marks a range, comes first. */
const NAMES = new Map(
  Object.entries(PREFIXES).flatMap(([type, prefix]) =>
    [...CODES.matchAll(new RegExp(`^#define (${prefix}_\\w+)\\s+(\\d\\w*)`, 'gm'))].map(([, name, code]) => [
      `${type} ${Number(code)}`,
      name,
    ]),
  ),
);
const nameOf = (type, code) => NAMES.get(`${type} ${code}`) ?? `code ${code}`;

/** A port of the guest on one of QEMU's descriptors. The guest has no network. */
const port = (name, fd) => `-chardev socket,id=${name},fd=${fd} -device virtserialport,chardev=${name},name=${name}`;
const QEMU_ARGUMENTS = [
  ...'-nodefaults -no-reboot -display none -m 384 -kernel vmlinux -initrd initramfs -serial stdio'.split(' '),
  ...`-device virtio-serial ${port('usb', 3)} ${port('game', 4)}`.split(' '),
  // The timer check can fail on a loaded machine, and the rest only slows the boot.
  ...['-append', 'console=ttyS0 quiet panic=-1 no_timer_check mitigations=off cryptomgr.notests'],
];

/** Emits `key` with `{ name, down, ms }` for each key or button that evdev reports; `ms` is on the guest's clock. */
class Linux extends EventEmitter {
  /** Each absolute axis's last value and each relative one's sum, by names such as ABS_X. */
  axes = {};
  #game;
  #said = [];
  #waiting = [];

  constructor(game) {
    super();
    this.#game = game;
    this.booted = new Promise((resolve) => this.#waiting.push(resolve));
    createInterface({ input: game }).on('line', (line) => {
      if (line === 'done') this.#waiting.shift()(this.#said.splice(0));
      else if (line.startsWith('say ')) this.#said.push(line.slice('say '.length));
      else this.#hear(...line.split(' ').slice(1).map(Number));
    });
  }

  /** Runs a shell command in the guest, and gives its lines. */
  sh = (command) => this.#ask(`sh ${command}`);
  clockMs = async () => Number(await this.#ask('clock'));
  /** The keys and buttons that the kernel holds down, by name. */
  keys = async () => (await this.#ask('keys')).map((code) => nameOf(EV.key, code)).sort();
  /** Starts SDL as a game does, and gives the joysticks that it finds. */
  startSdl = () => this.#ask('sdl');
  /** The controls of SDL's game controller that are not at rest. */
  pad = async () =>
    Object.fromEntries((await this.#ask('pad')).map((line) => line.split(' ')).map(([name, value]) => [name, +value]));
  /** Has SDL run the pad's big motor. */
  rumble = (strength) => this.#ask(`rumble ${strength}`);

  /** Waits for the Feather's input devices, opens them, and gives their names. */
  open = () =>
    until(async () => {
      const names = await this.#ask('open');
      return names.length >= INPUT_DEVICES && names;
    }, "the Feather's input devices");

  #ask(command) {
    this.#game.write(`${command}\n`);
    return new Promise((resolve) => this.#waiting.push(resolve));
  }

  #hear(ms, type, code, value) {
    if (type === EV.syn && code === SYN_DROPPED) throw new Error('the guest fell behind, and evdev dropped events');
    const name = nameOf(type, code);
    if (type === EV.key && value !== KEY_REPEAT) this.emit('key', { name, down: value === 1, ms });
    if (type === EV.abs) this.axes[name] = value;
    if (type === EV.rel) this.axes[name] = (this.axes[name] ?? 0) + value;
  }
}

/** Boots the guest that guest/build made, until `t` ends. `feather` must have been started with `ownHost: false`. */
export async function startLinux(t, feather) {
  const qemu = spawn('setpriv', ['--pdeathsig', 'KILL', 'qemu-system-x86_64', ...QEMU_ARGUMENTS], {
    cwd: join(ROOT, 'build/host'),
    stdio: ['ignore', 'pipe', 'inherit', 'pipe', 'pipe'],
  });
  const [, serialConsole, , usb, game] = qemu.stdio;
  let log = '';
  serialConsole.on('data', (text) => (log += text));
  const endedByItself = () => {
    throw new Error(`the guest ended by itself:\n${log}`);
  };
  qemu.on('close', endedByItself);
  const linux = new Linux(game);
  t.teardown(async () => {
    feather.removeAllListeners('attached').removeAllListeners('detached');
    usb.destroy();
    game.destroy();
    if (qemu.off('close', endedByItself).kill('SIGKILL')) await once(qemu, 'close');
  });
  await linux.booted;
  serveUsbIp(feather, usb);
  return linux;
}
