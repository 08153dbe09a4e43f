import { isDeepStrictEqual } from 'node:util';
import { canType, gainedAction, hasRestrictedToggle, type Controls } from '../core/access/keys.js';
import { authorizeChange, authorizeLeaving, authorizeRiding, type Role } from '../core/access/rules.js';
import type { Choice, SelectorSettings } from '../core/actions/selector.js';
import { sameDirection } from '../core/actions/toggles.js';
import { SIDES, type Configuration } from '../protocol/configuration.js';
import { Withholding } from './withholding.js';

/** The part of the controls that is kept elsewhere. */
export type Inputs = Omit<Controls, 'configuration'>;

/** A configuration with the state of its name. */
interface Layer {
  configuration: Configuration;
  edited: boolean;
  /** Set by an empty profile name: configuration events wait for the next name. */
  suspended: boolean;
}

/** A game's configuration, which lasts as long as its connection. */
interface Lease extends Layer {
  connection: AbortSignal;
  role: Role;
}

const fresh = (configuration: Configuration): Layer => ({ configuration, edited: false, suspended: false });

const bringsRestrictedToggle = ({ configuration: from }: Layer, { configuration: to }: Layer): boolean =>
  SIDES.some((side) => hasRestrictedToggle(to[side]) && !isDeepStrictEqual(from[side], to[side]));

/** The live settings, with the rules for the profile's name. Every change that the rule on keys judges passes here. */
export class LiveSettings {
  /** Called after each change. */
  readonly listeners = new Set<() => void>();
  readonly withholding = new Withholding();
  /** The responses whose `onLeave` is still to come. The controller supplies this. */
  entered: () => readonly Choice[] = () => [];
  private inputs: Inputs = { sensor: { pulsesPerTurn: 1, invertDirection: false }, cameraOn: false };
  private base: Layer;
  /** Oldest first. The last is live. */
  private leases: Lease[] = [];
  private guestHasTyped = false;
  private readonly watched = new WeakSet<AbortSignal>();

  constructor(private selected: SelectorSettings) {
    this.base = fresh(selected.configuration);
  }

  get current(): Readonly<SelectorSettings> {
    return this.selected;
  }

  get suspended(): boolean {
    return this.live.suspended;
  }

  get profile(): string {
    const { configuration, edited, suspended } = this.live;
    return suspended ? '' : `${configuration.name}${edited ? '*' : ''}`;
  }

  /** Open to guests, like the stepsize, as long as it taps nothing restricted. */
  setEnabled(enabled: boolean, role: Role): void {
    const { configuration, enabled: wasEnabled } = this.selected;
    if (!enabled) this.authorizeStopping(role, 'enabled');
    if (enabled && !wasEnabled) {
      this.withholding.toggles = role !== 'trusted' && SIDES.some((side) => hasRestrictedToggle(configuration[side]));
    }
    this.change({ enabled });
  }

  setStepsize(stepsize: number): void {
    for (const layer of this.layers) layer.edited ||= stepsize !== this.selected.stepsize;
    this.change({ stepsize });
  }

  setProfile(name: string): void {
    if (name) return this.replace(fresh({ ...this.selected.configuration, name }));
    for (const layer of this.layers) Object.assign(layer, { suspended: true, edited: false });
    this.change();
  }

  /** A whole configuration, which brings its own name. */
  load(configuration: Configuration, role: Role): void {
    this.admit(role, this.live, configuration);
    this.replace(fresh(configuration));
  }

  /** A change to part of the live configuration. */
  edit(configuration: Configuration, role: Role): void {
    if (isDeepStrictEqual(configuration, this.selected.configuration)) return;
    this.admit(role, this.live, configuration);
    this.replace({ configuration, edited: true, suspended: this.suspended });
  }

  /** A whole configuration until `connection` ends, in place of any that it brought before. */
  lease(configuration: Configuration, role: Role, connection: AbortSignal): void {
    if (connection.aborted) return;
    const others = this.leasesWithout(connection);
    this.admit(role, others.at(-1) ?? this.base, configuration);
    if (this.leases.length === 0 && !this.withholding.active) this.guestHasTyped = false;
    if (!this.watched.has(connection)) connection.addEventListener('abort', () => this.endLease(connection));
    this.watched.add(connection);
    this.setLeases([...others, { ...fresh(configuration), connection, role }], role);
    this.guestHasTyped ||= role !== 'trusted' && canType(configuration);
  }

  /** To be asked before the sensor or the camera changes. That outlasts the leases, so what they cover counts too. */
  authorizeInputs(role: Role, change: Partial<Inputs>): void {
    for (const { configuration } of this.layers) {
      const before = this.controlsWith(configuration);
      authorizeChange(role, before, { ...before, ...change });
    }
  }

  /** To be told how the sensor and the camera are set, at the start and after each change. */
  noteInputs(change: Partial<Inputs>): void {
    this.inputs = { ...this.inputs, ...change };
  }

  /** To be asked before a caller moves in the rider's place. */
  authorizeRiding(role: Role): void {
    for (const { configuration } of this.layers) authorizeRiding(role, configuration);
  }

  /** To be asked before a caller ends the rider's movement, by way of the request's `field`. */
  authorizeStopping(role: Role, field: string): void {
    authorizeLeaving(role, this.entered(), field);
  }

  private get live(): Layer {
    return this.leases.at(-1) ?? this.base;
  }

  private get layers(): Layer[] {
    return [this.base, ...this.leases];
  }

  private controlsWith(configuration: Configuration): Controls {
    return { configuration, ...this.inputs };
  }

  private gainsAction(from: Layer, to: Layer): boolean {
    return gainedAction(this.controlsWith(from.configuration), this.controlsWith(to.configuration)) !== undefined;
  }

  private admit(role: Role, over: Layer, configuration: Configuration): void {
    authorizeChange(role, this.controlsWith(over.configuration), this.controlsWith(configuration));
    authorizeLeaving(
      role,
      this.entered().filter((entry) => !sameDirection(entry, { configuration, side: entry.side })),
    );
    if (role !== 'trusted') return;
    this.guestHasTyped &&= this.leases.length > 0;
    this.withholding.set(false);
  }

  /** A guest's lease that kept a trusted game's restricted actions ends with that game's. */
  private leasesWithout(connection: AbortSignal): Lease[] {
    const kept: Lease[] = [];
    for (const lease of this.leases) {
      const isAllowed = lease.role === 'trusted' || !this.gainsAction(kept.at(-1) ?? this.base, lease);
      if (lease.connection !== connection && isAllowed) kept.push(lease);
    }
    return kept;
  }

  private endLease(connection: AbortSignal): void {
    const ended = this.leases.find((lease) => lease.connection === connection);
    if (ended) this.setLeases(this.leasesWithout(connection), ended.role);
  }

  private setLeases(leases: Lease[], by: Role): void {
    const former = this.live;
    const top = leases.at(-1);
    const isOwnersChoice = top?.role === 'trusted' && !this.leases.includes(top);
    this.leases = leases;
    if (this.guestHasTyped && !isOwnersChoice && this.gainsAction(former, this.live)) this.withholding.set(true);
    if (by !== 'trusted' && bringsRestrictedToggle(former, this.live)) this.withholding.toggles = true;
    this.change();
  }

  /** A change that stands, whichever games leave after it. */
  private replace(layer: Layer): void {
    this.base = layer;
    this.leases = [];
    this.change();
  }

  private change(part: Partial<SelectorSettings> = {}): void {
    this.selected = { ...this.selected, ...part, configuration: this.live.configuration };
    for (const listener of this.listeners) listener();
  }
}
