import type { Reading } from './decoder.js';

/** The axes that are the right stick on one pad and the triggers on another, from left to right. */
export const LOOSE_AXES = ['z', 'rx', 'ry', 'rz'] as const;
export type LooseAxis = (typeof LOOSE_AXES)[number];

export type Zone = 'low' | 'centre' | 'high' | 'between';

/** How well a pose would do as a pad's rest. */
const [ODD, POSSIBLE, LIKELY] = [0, 1, 2];

const TICK_MS = 250;
/** A rest that has lasted less than this may be the grip that the pad was plugged in with. */
const SETTLED_MS = 3000;
const BRIEF_HOLD_MS = 1000;
const ODD_HOLD_MS = 2000;
const LONG_HOLD_MS = 30_000;

/** The zone that each loose axis is in. */
interface Pose {
  zones: ReadonlyMap<LooseAxis, Zone>;
  likelihood: number;
  /** How long the pad has lain in it while it was taken for the rest. Absent if it never was. */
  restedMs?: number;
}

function zoneOf(value: number): Zone {
  if (Math.abs(value) > 0.75) return value < 0 ? 'low' : 'high';
  return Math.abs(value) < 0.25 ? 'centre' : 'between';
}

function likelihoodOf(zones: Pose['zones']): number {
  const areIn = (zone: Zone, ...axes: LooseAxis[]): boolean => axes.every((axis) => zones.get(axis) === zone);
  const allIn = (zone: Zone): boolean => areIn(zone, ...zones.keys());
  if (zones.size < LOOSE_AXES.length) {
    if (allIn('centre')) return LIKELY;
    const stickAndOneTrigger = [...zones.values()].sort().join() === 'centre,centre,low';
    return allIn('low') || stickAndOneTrigger ? POSSIBLE : ODD;
  }
  const stickOnZ = areIn('centre', 'z', 'rz') && areIn('low', 'rx', 'ry');
  const stickOnRx = areIn('centre', 'rx', 'ry') && areIn('low', 'z', 'rz');
  if (stickOnZ || stickOnRx) return LIKELY;
  return allIn('centre') ? POSSIBLE : ODD;
}

/**
 * Finds where an unknown pad's loose axes rest. A descriptor does not tell a stick from a trigger, and the first
 * report may catch either in the rider's hand, so no verdict is final: a pose takes over as the rest once it has been
 * held for long enough, and the better it fits a pad at rest, the sooner.
 */
export class RestFinder {
  private readonly poses = new Map<string, Pose>();
  private first: Pose | undefined;
  private pose: Pose | undefined;
  private rest: Pose | undefined;
  private heldMs = 0;
  private timer: NodeJS.Timeout | undefined;

  /** `onChange` tells of a rest that is found between reports, since some pads send none while they lie still. */
  constructor(private readonly onChange: () => void) {}

  /** Gives the zone that each loose axis rests in, and none while that is not known. */
  observe(axes: Reading['axes']): Pose['zones'] {
    const pose = this.poseOf(axes);
    if (pose !== this.pose) {
      this.pause();
      this.first ??= pose;
      this.pose = pose;
      this.judge(pose);
    }
    return this.rest?.zones ?? new Map();
  }

  /** Stops counting time until the next report. */
  pause(): void {
    clearTimeout(this.timer);
    this.pose = undefined;
    this.heldMs = 0;
  }

  private poseOf(axes: Reading['axes']): Pose {
    const entries = LOOSE_AXES.filter((axis) => axis in axes).map((axis) => [axis, zoneOf(axes[axis] ?? 0)] as const);
    const key = entries.join();
    let pose = this.poses.get(key);
    if (!pose) {
      const zones = new Map(entries);
      this.poses.set(key, (pose = { zones, likelihood: likelihoodOf(zones) }));
    }
    return pose;
  }

  private judge(pose: Pose): void {
    if (this.heldMs >= this.holdNeededMs(pose)) this.rest = Object.assign(pose, { restedMs: pose.restedMs ?? 0 });
    this.timer = setTimeout(() => {
      const before = this.rest;
      this.heldMs += TICK_MS;
      if (pose === before) pose.restedMs = (pose.restedMs ?? 0) + TICK_MS;
      this.judge(pose);
      if (this.rest !== before) this.onChange();
    }, TICK_MS);
  }

  private holdNeededMs(pose: Pose): number {
    const { rest } = this;
    const isOdd = pose.likelihood === ODD;
    // A pad that spreads its axes over several reports has shown only some of them at first.
    if (!rest || rest.zones.size < pose.zones.size) return isOdd ? ODD_HOLD_MS : 0;

    const restedMs = rest.restedMs ?? 0;
    const leadMs = restedMs - (pose.restedMs ?? 0);
    const wasRest = pose.restedMs !== undefined;
    if (isOdd) {
      // A trigger may be held for a whole race, so time alone never sets such a grip above a better rest.
      const mayTakeOver = rest.likelihood === ODD || (wasRest && leadMs < 0);
      return mayTakeOver ? leadMs + LONG_HOLD_MS : Infinity;
    }
    if (pose.likelihood >= rest.likelihood) {
      if (rest.likelihood === ODD || restedMs < SETTLED_MS) return 0;
      return pose.likelihood > rest.likelihood ? Math.min(leadMs, BRIEF_HOLD_MS) : leadMs;
    }
    // Two triggers that are let go together pass through the rest of a stick.
    const onlyPassedThrough = rest !== this.first && restedMs === 0 && rest.zones.size < LOOSE_AXES.length;
    if (onlyPassedThrough) return 0;
    return wasRest ? leadMs : leadMs + LONG_HOLD_MS;
  }
}
