import { authorize, type AccessMode, type Role } from '../../core/access/rules.js';
import type { AccessLevel } from '../../protocol/commands/command.js';
import { HoloseatError } from '../../protocol/errors.js';
import { hostNameOf, isLoopback, type Visitor } from './visitor.js';

const MAX_TRACKED = 1024;

/** A token bucket for each caller. */
export class RateLimit {
  /** When each caller's bucket will be full again, least recently used first. */
  private readonly fullAtMs = new Map<string, number>();

  constructor(private readonly limit: { burst: number; perSecond: number }) {}

  allows(caller: string, nowMs: number): boolean {
    const costMs = 1000 / this.limit.perSecond;
    const fullAtMs = Math.max(this.fullAtMs.get(caller) ?? 0, nowMs) + costMs;
    if (fullAtMs - nowMs > this.limit.burst * costMs) return false;
    this.fullAtMs.delete(caller);
    this.fullAtMs.set(caller, fullAtMs);
    const [oldest] = this.fullAtMs.keys();
    if (this.fullAtMs.size > MAX_TRACKED && oldest !== undefined) this.fullAtMs.delete(oldest);
    return true;
  }
}

/** All that decides a visitor's role. */
export interface AccessPolicy {
  mode: AccessMode;
  trustedHashes: readonly string[];
  guestHashes: readonly string[];
  /** The simulator's rule: a game under development on localhost is a guest without pairing. */
  welcomesLocalPages: boolean;
}

/** Where every network transport asks whether a request may go on. */
export class Gate {
  private readonly reads = new RateLimit({ burst: 300, perSecond: 100 });
  private readonly changes = new RateLimit({ burst: 40, perSecond: 10 });

  /** `ownNames` are the unit's host names, in lower case. */
  constructor(
    public policy: AccessPolicy,
    private readonly ownNames: () => readonly string[],
  ) {}

  /** A site that points its own name at the unit counts as same-origin, so only the unit's names are served. */
  checkHost(header: string | undefined): void {
    const name = header === undefined ? undefined : hostNameOf(header);
    if (name === undefined || name === 'localhost' || this.ownNames().includes(name)) return;
    throw new HoloseatError(
      'forbidden',
      `Host ${JSON.stringify(name)} is not this unit's name; use and pair through its IP address, or add the name to hostNames`,
    );
  }

  /** Asked afresh for every request, so that a change of policy acts on open connections too. */
  roleOf({ address, foreign, localPage, tokenHash = '' }: Visitor): Role {
    const { mode, trustedHashes, guestHashes, welcomesLocalPages } = this.policy;
    if (tokenHash && trustedHashes.includes(tokenHash)) return 'trusted';
    // Even on loopback, so that a game meets the same rules on its developer's PC as on a unit.
    if (tokenHash && guestHashes.includes(tokenHash)) return 'guest';
    const byAddress = isLoopback(address) ? 'trusted' : mode === 'guarded' ? 'guest' : 'stranger';
    if (!foreign) return byAddress;
    // Any program can claim an Origin, so claiming one never gives more than the address alone would.
    return welcomesLocalPages && localPage && byAddress !== 'stranger' ? 'guest' : 'stranger';
  }

  /** Gives the visitor's role, or throws the refusal. */
  admit(visitor: Visitor, level: AccessLevel): Role {
    const role = this.roleOf(visitor);
    authorize(role, level);
    const limit = level === 'live' ? this.changes : this.reads;
    if (role === 'trusted' || limit.allows(visitor.address, performance.now())) return role;
    throw new HoloseatError('too_many', 'too many requests; slow down, or pair to lift the limit', { retryAfterS: 1 });
  }
}
