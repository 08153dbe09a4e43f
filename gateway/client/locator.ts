import { HoloseatError } from '../protocol/errors.js';
import { noAnswer } from './requests.js';

const ANSWER_LIMIT_MS = 5000;
/** An address that nobody has stays silent, so the search does not wait for its verdict. */
const SEARCH_AFTER_MS = 1000;
/** No address changes hands this fast. A question before every call would halve a guest's rate limit. */
const FRESH_MS = 1000;

/** Asks the LAN for the URL of the unit with this id. */
export type Search = (id: string, signal: AbortSignal) => Promise<string | undefined>;

interface Sighting {
  url: string;
  /** Absent for a gateway on loopback, one of the first release, or another kind of server. */
  id: string | undefined;
  /** Such as holoseat.local. */
  host: string | undefined;
}

const isLoopback = (url: string): boolean => /^(localhost|127(\.\d+){3}|\[::1\])$/.test(new URL(url).hostname);

const isOwnOrigin = (url: string): boolean => url === globalThis.location?.origin;

/** Asks who is at `url`, with no token. A refusal tells as much as an answer. */
async function look(url: string, signal: AbortSignal): Promise<Sighting> {
  const limit = new AbortController();
  const timer = setTimeout(() => limit.abort(new Error('timed out')), ANSWER_LIMIT_MS);
  signal.addEventListener('abort', () => limit.abort());
  try {
    signal.throwIfAborted();
    const response = await fetch(`${url}/api/access`, { signal: limit.signal });
    await response.arrayBuffer();
    const header = (name: string): string | undefined => response.headers.get(name) ?? undefined;
    return { url, id: header('Holoseat-Id'), host: header('Holoseat-Host') };
  } catch (error) {
    throw noAnswer(url, error);
  } finally {
    clearTimeout(timer);
  }
}

/** Keeps a client with the unit that it first met, whatever addresses the router hands out later. */
export class Locator {
  private host: string | undefined;
  /** Absent after a failure. The time is the wall clock's, which also runs while the PC sleeps. */
  private last: { gaveId: boolean; atMs: number } | undefined;
  private confirming: Promise<string> | undefined;

  constructor(
    public url: string,
    public id: string | undefined,
    private readonly search: Search | undefined,
  ) {}

  /** Like `locate`, but spares the question where the unit has just answered it, or cannot. */
  async confirm(): Promise<string> {
    const { last } = this;
    if (last && (!last.gaveId || Math.abs(Date.now() - last.atMs) < FRESH_MS)) return this.url;
    return (this.confirming ??= this.locate().finally(() => (this.confirming = undefined)));
  }

  /** The URL at which the unit has just answered. Rejects if it is nowhere to be found. */
  async locate(signal?: AbortSignal): Promise<string> {
    // This machine's address never changes hands, and simulators come and go on it.
    // The unit's own page belongs to whichever unit and release answers at its origin, as a reload would show.
    if (!this.id && (isLoopback(this.url) || isOwnOrigin(this.url))) return this.url;
    const done = new AbortController();
    signal?.addEventListener('abort', () => done.abort());
    try {
      const sighting = await (this.id ? this.find(this.id, done.signal) : look(this.url, done.signal));
      this.url = sighting.url;
      this.id ??= sighting.id;
      this.host = sighting.host;
      this.last = { gaveId: sighting.id !== undefined, atMs: Date.now() };
      return sighting.url;
    } catch (error) {
      this.last = undefined;
      throw error;
    } finally {
      done.abort();
    }
  }

  private async find(id: string, signal: AbortSignal): Promise<Sighting> {
    const here = look(this.url, signal).then((sighting) => {
      if (sighting.id === id) return sighting;
      const occupant = sighting.id ? 'another Holoseat' : 'another server';
      throw new HoloseatError('unavailable', `${occupant} is at ${sighting.url}, and unit ${id} was not found`);
    });
    const inDoubt = new Promise<void>((resolve) => {
      const timer = setTimeout(resolve, SEARCH_AFTER_MS);
      signal.addEventListener('abort', () => clearTimeout(timer));
      here.catch(() => resolve());
    });
    const elsewhere = inDoubt.then(async () => (await this.lookElsewhere(id, signal)) ?? here);
    return Promise.any([here, elsewhere]).catch(() => here);
  }

  private async lookElsewhere(id: string, signal: AbortSignal): Promise<Sighting | undefined> {
    const url = this.search ? await this.search(id, signal) : this.urlByName();
    if (!url) return undefined;
    const sighting = await look(url, signal);
    // mDNS vouches for a gateway too old to name itself. A host name does not: it can pass to another unit.
    const vouchedFor = this.search !== undefined && sighting.id === undefined;
    return sighting.id === id || vouchedFor ? sighting : undefined;
  }

  /** A browser cannot search, but its system can resolve the unit's name. */
  private urlByName(): string | undefined {
    // The unit's own page may ask no other origin.
    if (!this.host || isOwnOrigin(this.url)) return undefined;
    const url = new URL(this.url);
    url.hostname = this.host;
    return url.origin === this.url ? undefined : url.origin;
  }
}
