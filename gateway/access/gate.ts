import type { AccessLevel } from '../protocol/commands/command.js';
import { HoloseatError } from '../protocol/errors.js';
import { RateLimit } from './rate-limit.js';
import { authorize, type AccessMode, type Role } from './rules.js';
import { hostNameOf, isLoopback, type Visitor } from './visitor.js';

/** Where every network carrier asks whether a request may go on. */
export class Gate {
  private readonly reads = new RateLimit({ burst: 300, perSecond: 100 });
  private readonly changes = new RateLimit({ burst: 40, perSecond: 10 });

  /** `ownNames` are the unit's host names, in lower case. */
  constructor(
    private readonly mode: AccessMode,
    public tokenHashes: readonly string[],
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

  /** Asked afresh for every request, so that revoking a token acts on open connections too. */
  roleOf({ address, foreign, tokenHash }: Visitor): Role {
    if (tokenHash !== undefined && this.tokenHashes.includes(tokenHash)) return 'trusted';
    if (foreign) return 'stranger';
    if (isLoopback(address)) return 'trusted';
    return this.mode === 'guarded' ? 'guest' : 'stranger';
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
