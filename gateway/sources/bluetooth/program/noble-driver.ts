// The build puts this in the place of @stoprocent/bluetooth-hci-socket, from which noble takes its socket. That add-on
// cannot take a radio from bluetoothd or tell that one is unplugged, and noble hides why it failed to open one.
import { EventEmitter } from 'node:events';
import type { Controller } from './controller.js';

/** What noble asks of a socket on the user channel. */
class Driver extends EventEmitter {
  private controller: Controller | undefined;
  private readonly forward = (packet: Buffer): void => void this.emit('data', packet);

  /** The second argument is noble's option `bindParams`. */
  bindUser(_deviceId: unknown, controller: Controller): void {
    this.controller = controller;
  }

  start(): void {
    this.controller?.on('packet', this.forward);
  }

  stop(): void {
    this.controller?.off('packet', this.forward);
    this.controller = undefined;
  }

  write(packet: Buffer): void {
    this.controller?.write(packet);
  }
}

export const loadDriver = (): typeof Driver => Driver;
