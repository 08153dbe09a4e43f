import type { Measurement } from '../cycling/layouts.js';

const NAMES = ['watts', 'heartRateBpm', 'speedKmh'] as const;
type Name = (typeof NAMES)[number];

/** What the bike measures besides cadence. Each is there only while the bike sends it. */
export type Readings = Readonly<Pick<Measurement, Name>>;

const STALE_MS = 5000;

interface Meter {
  characteristic: number;
  value: number;
  sent: number;
  heardMs: number;
}

/** Keeps each reading from the first characteristic that gives it, for as long as that goes on. */
export class Meters {
  /** The same object until a value changes. */
  readings: Readings = {};
  private readonly meters = new Map<Name, Meter>();
  /** A bike with no meter sends zeros for ever, so a zero counts only from one that has shown more. */
  private readonly proven = new Set<string>();

  get deadlineMs(): number | undefined {
    const heard = [...this.meters.values()].map(({ heardMs }) => heardMs);
    return heard.length > 0 ? Math.min(...heard) + STALE_MS : undefined;
  }

  /** Whether the last power sent was none, though the bike has a meter. */
  get unpowered(): boolean {
    return this.meters.get('watts')?.sent === 0;
  }

  take(ms: number, characteristic: number, measurement: Measurement): void {
    for (const name of NAMES) {
      const [amount, meter] = [measurement[name], this.meters.get(name)];
      if (amount === undefined || (meter && meter.characteristic !== characteristic)) continue;
      const [sent, id] = [Math.max(amount, 0), `${characteristic} ${name}`];
      if (sent > 0) this.proven.add(id);
      if (!this.proven.has(id)) continue;
      // One zero alone is often false.
      this.meters.set(name, { characteristic, sent, value: sent || (meter?.sent ?? 0), heardMs: ms });
    }
    this.publish();
  }

  advance(nowMs: number): void {
    for (const [name, { heardMs }] of this.meters) if (heardMs + STALE_MS <= nowMs) this.meters.delete(name);
    this.publish();
  }

  private publish(): void {
    if (NAMES.every((name) => this.readings[name] === this.meters.get(name)?.value)) return;
    this.readings = Object.fromEntries([...this.meters].map(([name, { value }]) => [name, value]));
  }
}
