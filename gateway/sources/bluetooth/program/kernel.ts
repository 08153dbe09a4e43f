// A radio of Linux's, through the HCI user channel. The kernel loads its firmware, and hides it from bluetoothd for as
// long as the socket is open. See net/bluetooth/hci_sock.c.
import { closeSync, existsSync, readdirSync, readSync, writeSync } from 'node:fs';
import { constants } from 'node:os';
import { getSystemErrorName } from 'node:util';
import type Addon from 'epoll';
import { TransportError } from '../../../core/cycling/transport.js';
import { errnoOf } from '../../../protocol/errors.js';
import { addonMissing } from './addon.js';
import type { Channel, ChannelListener, OpenChannel } from './channel.js';

const RADIOS = '/sys/class/bluetooth';
const [AF_BLUETOOTH, BTPROTO_HCI, HCI_CHANNEL_USER] = [31, 1, 1];
const [SOCK_RAW, SOCK_NONBLOCK, SOCK_CLOEXEC] = [3, 0o4000, 0o2000000];
const [HCIDEVDOWN, HCIGETDEVINFO, HCIGETCONNLIST] = [0x400448ca, 0x800448d3, 0x800448d4];
/** The structures' sizes, and their fields' offsets. Both begin with the radio's number. */
const DEVICE_INFO = { bytes: 92, flags: 16 };
const LIST_OF_ONE = { bytes: 20, count: 2 };
const HCI_UP = 1 << 0;
const HCI_MAX_FRAME_SIZE = 1028;
const { EACCES, EBUSY, EPERM } = constants.errno;
/** Node has no names for these. */
const [EUSERS, ERFKILL] = [87, 132];

/** The calls that Node lacks. A failure gives its errno, negated. */
interface System {
  socket(family: number, type: number, protocol: number): number;
  bind(fd: number, address: Buffer, bytes: number): number;
  ask(fd: number, request: number, argument: Buffer): number;
  tell(fd: number, request: number, argument: number): number;
  Epoll: typeof Addon.Epoll;
}

async function loadSystem(): Promise<System> {
  const { default: koffi } = await import('koffi').catch(addonMissing('koffi'));
  const { default: epoll } = await import('epoll').catch(addonMissing('epoll'));
  const libc = koffi.load(null);
  const declare = (signature: string) => {
    const call = libc.func(signature) as (...args: unknown[]) => number;
    return (...args: unknown[]): number => {
      const result = call(...args);
      return result < 0 ? -koffi.errno() : result;
    };
  };
  return {
    socket: declare('int socket(int, int, int)'),
    bind: declare('int bind(int, void *, unsigned int)'),
    ask: declare('int ioctl(int, unsigned long, void *)'),
    tell: declare('int ioctl(int, unsigned long, long)'),
    Epoll: epoll.Epoll,
  };
}

/** The newest first, so that a dongle is preferred to a radio that is built in. Reading this loads no module. */
function radioNumbers(): number[] {
  const names = existsSync(RADIOS) ? readdirSync(RADIOS) : [];
  return names.flatMap((name) => (/^hci\d+$/.test(name) ? [Number(name.slice(3))] : [])).sort((a, b) => b - a);
}

function refusal(radio: number, errno: number): TransportError {
  const name = `the Bluetooth radio hci${radio}`;
  if (errno === EPERM || errno === EACCES)
    return new TransportError(
      'no_permission',
      `no permission to use ${name}, which takes CAP_NET_ADMIN; set Holoseat up with scripts/install, or run it as root`,
    );
  if (errno === ERFKILL)
    return new TransportError('no_radio', `${name} is blocked; run "sudo rfkill unblock bluetooth"`);
  if (errno === EBUSY || errno === EUSERS)
    return new TransportError(
      'no_radio',
      `${name} is starting, or in use; disconnect its other devices and programs, or plug in a USB dongle`,
    );
  const cause = getSystemErrorName(-errno);
  return new TransportError('no_radio', `${name} did not start (${cause}); dmesg says whether it lacks firmware`);
}

/** As bluetoothd leaves a radio. One that has a connection, perhaps to somebody's keyboard, is not ours to take. */
function isOnButIdle(system: System, fd: number, radio: number): boolean {
  const [info, list] = [Buffer.alloc(DEVICE_INFO.bytes), Buffer.alloc(LIST_OF_ONE.bytes)];
  for (const structure of [info, list]) structure.writeUInt16LE(radio);
  list.writeUInt16LE(1, LIST_OF_ONE.count);
  if (system.ask(fd, HCIGETDEVINFO, info) < 0 || system.ask(fd, HCIGETCONNLIST, list) < 0) return false;
  return (info.readUInt32LE(DEVICE_INFO.flags) & HCI_UP) !== 0 && list.readUInt16LE(LIST_OF_ONE.count) === 0;
}

function take(system: System, radio: number): number | TransportError {
  const fd = system.socket(AF_BLUETOOTH, SOCK_RAW | SOCK_NONBLOCK | SOCK_CLOEXEC, BTPROTO_HCI);
  if (fd < 0) {
    const cause = `this process may not open a Bluetooth socket (${getSystemErrorName(fd)})`;
    return new TransportError('no_permission', `${cause}; run it outside its container or sandbox`);
  }
  const address = Buffer.from(Uint16Array.of(AF_BLUETOOTH, radio, HCI_CHANNEL_USER).buffer);
  let result = system.bind(fd, address, address.length);
  if (result === -EBUSY && isOnButIdle(system, fd, radio) && system.tell(fd, HCIDEVDOWN, radio) === 0)
    result = system.bind(fd, address, address.length);
  if (result === 0) return fd;
  closeSync(fd);
  return refusal(radio, -result);
}

function channelOn(fd: number, { Epoll }: System, listener: ChannelListener): Channel {
  const frame = Buffer.alloc(HCI_MAX_FRAME_SIZE);
  let isOpen = true;
  /** Once the radio is unplugged, a read or a write fails. */
  const transfer = (call: () => number): number => {
    try {
      return isOpen ? call() : 0;
    } catch (error) {
      if (errnoOf(error) !== 'EAGAIN') listener.onGone();
      return 0;
    }
  };
  const poller = new Epoll(() => {
    const bytes = transfer(() => readSync(fd, frame));
    if (bytes > 0) listener.onPacket(Buffer.from(frame.subarray(0, bytes)));
  }).add(fd, Epoll.EPOLLIN);
  return {
    write: (packet) => void transfer(() => writeSync(fd, packet)),
    close() {
      isOpen = false;
      poller.remove(fd);
      // Closing frees its callback, which may be running.
      setImmediate(() => poller.close());
      closeSync(fd);
    },
  };
}

let loading: Promise<System> | undefined;

/** The first radio that can be had. */
export const kernelChannel: OpenChannel = async (listener) => {
  let firstRefusal: TransportError | undefined;
  for (const radio of radioNumbers()) {
    const system = await (loading ??= loadSystem());
    const taken = take(system, radio);
    if (typeof taken === 'number') return channelOn(taken, system, listener);
    firstRefusal ??= taken;
  }
  throw firstRefusal ?? new TransportError('no_radio', 'there is no Bluetooth radio; plug in a USB Bluetooth dongle');
};
