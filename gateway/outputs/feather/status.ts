import type { LinkStatus } from '../../core/output.js';
import { LINK_VERSION, type StatusMessage, type Versions } from './messages.js';

/** The part of the status whose changes are announced. */
export type Condition = Omit<LinkStatus, 'counters'>;

export const SILENT = 'the Feather does not answer; check its USB power, its firmware and the TX, RX and ground wires';

export const zeroCounters = (): LinkStatus['counters'] => ({
  framesSent: 0,
  framesReceived: 0,
  badFrames: 0,
  featherBadFrames: 0,
  reconnects: 0,
});

export const disconnected = (problem: string): Condition => ({
  state: 'disconnected',
  problem,
  linkVersion: { gateway: LINK_VERSION },
  usb: 'unknown',
});

export const connected = ({ firmwareVersion, linkVersion, usb }: StatusMessage): Condition => ({
  state: 'connected',
  firmwareVersion,
  linkVersion: { gateway: LINK_VERSION, feather: linkVersion },
  usb,
});

export const mismatched = ({ firmwareVersion, linkVersion }: Versions): Condition => ({
  state: 'mismatch',
  problem:
    `the Feather's firmware ${firmwareVersion} speaks link version ${linkVersion} and the gateway version ` +
    `${LINK_VERSION}; ${linkVersion > LINK_VERSION ? 'update the gateway' : 'flash the Feather with scripts/flash-feather'}`,
  firmwareVersion,
  linkVersion: { gateway: LINK_VERSION, feather: linkVersion },
  usb: 'unknown',
});

export const sameCondition = (a: Condition, b: Condition): boolean =>
  a.state === b.state && a.problem === b.problem && a.firmwareVersion === b.firmwareVersion && a.usb === b.usb;
