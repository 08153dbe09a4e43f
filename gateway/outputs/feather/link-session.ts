import type { ButtonEvent } from '../../core/output.js';
import { NO_SESSION, type StatusMessage } from './messages.js';

const HISTORY_EVENTS = 8;
const LAST_SESSION = 0xffff;

/**
 * One unbroken acquaintance between a gateway and a Feather. The Feather counts button events from zero in each,
 * so a restart of either side can neither repeat an event nor make one up.
 */
export class LinkSession {
  id = NO_SESSION;
  ticket = 0;
  /** The Feather has accepted a frame of this session. */
  joined = false;
  private lastId = Math.floor(Math.random() * LAST_SESSION);
  private buttonCount = 0;

  /** Takes in a status, and gives the button events that are new in it. */
  hear(status: StatusMessage): ButtonEvent[] {
    this.ticket = status.ticket;
    const featherRestarted = this.joined && status.session !== this.id;
    if (this.id === NO_SESSION || featherRestarted) this.begin(status.session);
    if (status.session !== this.id) return [];
    this.joined = true;

    // Signed, so that an older status heard again counts for nothing.
    const unseen = ((status.buttonCount - this.buttonCount) << 24) >> 24;
    if (unseen <= 0) return [];
    this.buttonCount = status.buttonCount;
    const length = Math.min(unseen, HISTORY_EVENTS);
    return Array.from({ length }, (_, i) => ((status.buttonHistory >> (length - 1 - i)) & 1 ? 'hold' : 'press'));
  }

  end(): void {
    this.id = NO_SESSION;
    this.joined = false;
  }

  private begin(taken: number): void {
    do this.lastId = (this.lastId % LAST_SESSION) + 1;
    while (this.lastId === taken);
    this.id = this.lastId;
    this.joined = false;
    this.buttonCount = 0;
  }
}
