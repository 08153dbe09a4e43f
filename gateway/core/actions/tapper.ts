import { actionOf, MAX_KEYS, type Device } from '../../protocol/actions.js';
import { FIRST_MODIFIER } from '../../protocol/keys.js';
import type { Motion } from '../source.js';
import { NOTHING_HELD, shortestPressMs, type Held, type Selector, type SelectorSettings } from './selector.js';
import { sameDirection, tapOf, Toggles, type Tap, type TapGate } from './toggles.js';

/** One tap waits its turn while the next is being earned. More would go on after the legs had slowed. */
const MOST_TAPS_OWED = 2;
/** So that a tap counts as earned at the very deadline that was computed for it. */
const ROUNDING_TAPS = 1e-4;

/** Counts `tapsPerTurn` by adding up the cadence, which every source has, however few its pulses. */
class TurnCount {
  /** Undefined while no response taps. */
  private owed: number | undefined;
  private tapsPerMs = 0;
  private atMs = -Infinity;

  get dueMs(): number {
    if (this.owed === undefined) return Infinity;
    return this.owed >= 1 - ROUNDING_TAPS ? this.atMs : this.atMs + (1 - this.owed) / this.tapsPerMs;
  }

  /** The first tap is due at once, like a held key. */
  update(nowMs: number, rpm: number, tapsPerTurn: number | undefined): void {
    // An edge may bear a time from before the last update.
    const passedMs = Math.max(0, nowMs - this.atMs);
    const earned = this.owed === undefined ? 1 : this.owed + passedMs * this.tapsPerMs;
    this.owed = tapsPerTurn ? Math.min(earned, MOST_TAPS_OWED) : undefined;
    this.tapsPerMs = (rpm * (tapsPerTurn ?? 0)) / 60_000;
    this.atMs = Math.max(this.atMs, nowMs);
  }

  noteSent(): void {
    if (this.owed !== undefined) this.owed--;
  }
}

const deviceOf = ({ configuration, side }: Tap): Device => configuration[side].hid;

/** The same for every spelling of an action. */
const idOf = (device: Device, name: string): string => JSON.stringify(actionOf(device, name));

function isKey(device: Device, name: string): boolean {
  const action = actionOf(device, name);
  return action?.kind === 'key' && action.usage < FIRST_MODIFIER;
}

/** What must go down and up for the tap to be seen. A modifier beside a key may be down already, and stay so. */
function struckBy(tap: Tap): string[] {
  const device = deviceOf(tap);
  const keys = tap.chord.filter((name) => isKey(device, name));
  return (keys.length > 0 ? keys : tap.chord).map((name) => idOf(device, name));
}

/** Sends taps, one at a time, among what the selector holds. Pure: time comes in as an argument. */
export class Tapper {
  readonly toggles: Toggles;
  held: Held;
  deadlineMs: number | undefined;
  /** The next tap of a toggle, while it waits for its turn or for the PC. */
  due: Tap | undefined;
  private readonly turns = new TurnCount();
  /** Each phase is timed from when it really began, so that a late timer shortens none. */
  private running: { tap: Tap; phase: 'down' | 'gap'; untilMs: number } | undefined;
  /** Those of the selector's actions that are down, and when each last went down or up. */
  private holding: readonly string[];
  private readonly changedMs = new Map<string, number>();

  constructor(
    private readonly selector: Selector,
    private readonly gate: TapGate,
  ) {
    this.toggles = new Toggles(gate);
    this.held = selector.held;
    this.holding = this.held.actions.map((name) => idOf(this.held.device, name));
  }

  get down(): Tap | undefined {
    return this.running?.phase === 'down' ? this.running.tap : undefined;
  }

  get idle(): boolean {
    return !this.running && this.toggles.entered.length === 0;
  }

  /** To be called after each update of the selector. */
  update(nowMs: number, motion: Motion, settings: SelectorSettings): void {
    const { selector, gate, turns } = this;
    const { choice } = selector;
    const pressMs = shortestPressMs(settings);
    this.endPhase(nowMs, pressMs, settings.enabled);

    // While the shortest press makes the selector outlast its reason, nothing new starts.
    const isCurrent = selector.deadlineMs === undefined;
    const tapsPerTurn = isCurrent && choice?.response.actions.length ? choice.response.tapsPerTurn : undefined;
    turns.update(nowMs, Math.abs(motion.cadenceRpm), tapsPerTurn);
    this.due = this.toggles.next(choice, isCurrent);
    const next = this.due ?? (choice && turns.dueMs <= nowMs ? tapOf(choice, 'actions') : undefined);

    const struck = next && gate.openFromMs <= nowMs ? struckBy(next) : [];
    const steadyMs = (id: string): number => (this.changedMs.get(id) ?? -Infinity) + pressMs;
    // A key that is held cannot be seen tapped. It has its shortest press, and then a gap, before the tap.
    const lifted = struck.filter((id) => !this.holding.includes(id) || steadyMs(id) <= nowMs);
    this.compose(nowMs, lifted);
    const startMs = Math.max(gate.openFromMs, this.running?.untilMs ?? -Infinity, ...struck.map(steadyMs));
    if (next && startMs <= nowMs) {
      this.running = { tap: next, phase: 'down', untilMs: nowMs + pressMs };
      if (next.field === 'actions') turns.noteSent();
      else this.toggles.noteSent(next);
      return this.update(nowMs, motion, settings);
    }
    const soonestMs = this.running?.untilMs ?? (next ? startMs : turns.dueMs);
    this.deadlineMs = soonestMs === Infinity ? undefined : soonestMs;
  }

  private endPhase(nowMs: number, pressMs: number, enabled: boolean): void {
    const { running, down } = this;
    if (!running) return;
    // A toggle's tap is never cut short: the game might miss it.
    const isReversed = (this.selector.choice?.side ?? down?.side) !== down?.side;
    const isCut = down?.field === 'actions' && (!enabled || isReversed);
    if (nowMs < running.untilMs && !isCut) return;
    this.running = down && { tap: down, phase: 'gap', untilMs: nowMs + pressMs };
  }

  /** Sets `held`: the tap that is down, and as much of the selector's as can go with it. */
  private compose(nowMs: number, lifted: readonly string[]): void {
    const { selector, down, due, running } = this;
    const { choice, held } = selector;
    // A game must see one direction ended before the other begins, and keys of two must never make a shortcut.
    const isForeign = (tap: Tap | undefined): boolean => tap !== undefined && !(choice && sameDirection(tap, choice));
    const keptUp = running ? [...lifted, ...struckBy(running.tap)] : lifted;
    const device = down ? deviceOf(down) : held.device;
    const tapped = down?.chord ?? [];
    let freeKeys = MAX_KEYS - tapped.filter((name) => isKey(device, name)).length;
    const kept = (isForeign(down) || isForeign(due) ? NOTHING_HELD : held).actions.filter((name) => {
      const id = idOf(device, name);
      const isOutdated = selector.deadlineMs !== undefined && !this.holding.includes(id);
      return !keptUp.includes(id) && !isOutdated && (!isKey(device, name) || freeKeys-- > 0);
    });

    const holding = kept.map((name) => idOf(device, name));
    const pressed = holding.filter((id) => !this.holding.includes(id));
    for (const id of [...pressed, ...this.holding.filter((id) => !holding.includes(id))]) this.changedMs.set(id, nowMs);
    if (pressed.length > 0) selector.restartPress(nowMs);
    this.holding = holding;

    const actions = [...kept, ...tapped.filter((name) => !holding.includes(idOf(device, name)))];
    if (down?.field !== 'actions') this.held = { device, actions, strength: held.strength, toggling: down?.chord };
    // A tap that outlasts the movement keeps the strength that it had.
    else this.held = { device, actions, strength: isForeign(down) ? this.held.strength : held.strength };
  }
}
