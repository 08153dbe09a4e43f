export const hex = (text) => Buffer.from(text.replace(/\s/g, ''), 'hex');

/** X and Y in a byte each, a hat with a null state, 12 buttons. No report id. */
export const PLAIN = hex(`05 01 09 05 a1 01
  15 00 26 ff 00 75 08 95 02 09 30 09 31 81 02
  25 07 75 04 95 01 09 39 81 42
  05 09 19 01 29 0c 25 01 75 01 95 0c 81 02 c0`);

/** Report 1: X, Y, Z, Rz; hat, 14 buttons, a 6-bit counter; Rx and Ry as triggers. Then an output report. */
export const CONSOLE = hex(`05 01 09 05 a1 01 85 01
  09 30 09 31 09 32 09 35 15 00 26 ff 00 75 08 95 04 81 02
  09 39 25 07 35 00 46 3b 01 65 14 75 04 95 01 81 42 65 00
  05 09 19 01 29 0e 25 01 75 01 95 0e 81 02
  06 00 ff 09 20 25 3f 75 06 95 01 81 02
  05 01 09 33 09 34 26 ff 00 75 08 95 02 81 02
  85 05 06 00 ff 09 22 95 1f 91 02 c0`);

export const KEYBOARD = hex(`05 01 09 06 a1 01 85 02
  05 07 19 00 29 65 15 00 25 65 75 08 95 06 81 00 c0`);

/** A bus on which tests plug, unplug and operate devices. It notes every path that is opened. */
export class FakeBus {
  devices = [];
  opened = [];

  plug(descriptor, entry = {}) {
    const device = {
      entry: {
        path: `hidraw${this.devices.length}`,
        vendorId: 1,
        productId: 2,
        product: 'Pad',
        usagePage: 1,
        usage: 5,
      },
      descriptor,
      send: (report) => device.listener.onData(hex(report)),
      unplug: () => {
        this.devices = this.devices.filter((other) => other !== device);
        device.listener?.onLost('it was unplugged');
      },
    };
    Object.assign(device.entry, entry);
    this.devices.push(device);
    return device;
  }

  #at = (path) => this.devices.find(({ entry }) => entry.path === path);
  list = async () => this.devices.map(({ entry }) => entry);
  descriptor = async (path) => this.#at(path).descriptor;
  open = async (path, listener) => {
    this.opened.push(path);
    this.#at(path).listener = listener;
    return { close: async () => {} };
  };
}
