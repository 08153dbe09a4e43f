// The device's end of USB/IP (Linux's Documentation/usb/usbip_protocol.rst), with the emulated Feather as the device.
import { createInterface } from 'node:readline';

const HEADER_BYTES = 48;
const [SUBMIT, UNLINK, RETURN_SUBMIT, RETURN_UNLINK] = [1, 2, 3, 4];
/** Offsets in a header. */
const AT = { command: 0, sequence: 4, reads: 12, endpoint: 16, status: 20, victim: 20, length: 24, setup: 40 };
const [EPIPE, ECONNRESET] = [32, 104];

/** One stay of the Feather on the guest's bus. */
class Connection {
  #feather;
  #send;
  #input = Buffer.alloc(0);
  /** The Feather's transfers by the kernel's sequence number. */
  #pending = new Map();

  constructor(feather, send) {
    this.#feather = feather;
    this.#send = send;
  }

  receive(bytes) {
    this.#input = Buffer.concat([this.#input, bytes]);
    while (this.#input.length >= HEADER_BYTES) {
      const input = this.#input;
      const field = (name) => input.readUInt32BE(AT[name]);
      const end = HEADER_BYTES + (field('command') === SUBMIT && !field('reads') ? field('length') : 0);
      if (input.length < end) return;
      this.#input = input.subarray(end);

      if (field('command') === UNLINK) this.#unlink(field('sequence'), field('victim'));
      else if (field('command') !== SUBMIT) throw new Error(`unknown USB/IP command ${field('command')}`);
      else {
        this.#submit(field('sequence'), {
          endpoint: field('endpoint'),
          reads: field('reads') === 1,
          length: field('length'),
          setup: input.subarray(AT.setup, HEADER_BYTES),
          data: input.subarray(HEADER_BYTES, end),
        });
      }
    }
  }

  #submit(sequence, request) {
    const transfer = this.#feather.submit(request, (data) => {
      this.#pending.delete(sequence);
      if (!data) this.#answer(RETURN_SUBMIT, sequence, -EPIPE);
      else this.#answer(RETURN_SUBMIT, sequence, 0, data.length, request.reads ? data : undefined);
    });
    this.#pending.set(sequence, transfer);
  }

  /** A transfer that ends before the Feather hears of this is answered as usual, so that no report is lost. */
  async #unlink(sequence, victim) {
    await this.#pending.get(victim)?.cancel();
    this.#answer(RETURN_UNLINK, sequence, this.#pending.delete(victim) ? -ECONNRESET : 0);
  }

  #answer(command, sequence, status, length = 0, data = Buffer.alloc(0)) {
    const header = Buffer.alloc(HEADER_BYTES);
    header.writeUInt32BE(command, AT.command);
    header.writeUInt32BE(sequence, AT.sequence);
    header.writeInt32BE(status, AT.status);
    header.writeUInt32BE(length, AT.length);
    this.#send(Buffer.concat([header, data]));
  }
}

/** Keeps `feather` on the guest's bus whenever it is attached. `relay` is the stream to guest/relay.c. */
export function serveUsbIp(feather, relay) {
  let connection;
  let unechoedPlugs = 0;
  const plug = () => {
    const own = new Connection(feather, (bytes) => own === connection && relay.write(`${bytes.toString('hex')}\n`));
    connection = own;
    unechoedPlugs++;
    relay.write('plug\n');
  };
  feather.on('attached', plug).on('detached', () => {
    connection = undefined;
    relay.write('unplug\n');
  });
  createInterface({ input: relay }).on('line', (line) => {
    if (line === 'plug') unechoedPlugs--;
    else if (unechoedPlugs === 0) connection?.receive(Buffer.from(line, 'hex'));
  });
  if (feather.attached) plug();
}
