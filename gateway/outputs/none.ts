import type { HidOutput, LinkStatus } from '../core/output.js';
import { LINK_VERSION } from './feather/messages.js';
import { zeroCounters } from './feather/status.js';

/** `--feather none`: games get cadence over the network, and the PC gets no keys. */
export class NoOutput implements HidOutput {
  start(): void {}

  set(): void {}

  status(): LinkStatus {
    return { state: 'none', linkVersion: { gateway: LINK_VERSION }, usb: 'unknown', counters: zeroCounters() };
  }

  stop(): Promise<void> {
    return Promise.resolve();
  }
}
