// Finds the magnets' passes in a whole recording. Unlike the engine it may look ahead, and it needs no settings.
import type { Readings } from '../../protocol/commands/sensor.js';

export type Reading = Readings['readings'][number];

/** A level that lasts less than this is electrical noise. */
const GLITCH_MS = 0.7;
/** A contact that opens for less than this has bounced. */
const BOUNCE_MS = 2;
/** Legs cannot more than triple their pace between two passes, so a quicker pulse belongs to the same pass. */
const ECHO_SHARE = 0.3;
/** A magnet closes a reed up to three times, so one of any three intervals lies between two passes. */
const MOST_LOBES = 3;
const MOST_LOST_IN_A_ROW = 2;
/** Less than this is magnets at uneven angles, or the slow part of a stroke. */
const SHORTEST_GAP_STEPS = 1.7;
const MOST_PACE_CHANGE = 1.5;

/** The changes of the speed level that lasted. */
export function edgesIn(readings: readonly Reading[]): Reading[] {
  const changes = readings.filter(({ speed }, index) => speed !== readings[index - 1]?.speed);
  const lasting = changes.filter(({ ms }, index) => (changes[index + 1]?.ms ?? Infinity) - ms >= GLITCH_MS);
  return lasting.filter(({ speed }, index) => speed !== lasting[index - 1]?.speed);
}

/** A time in which the speed pin was low. */
export interface Pulse {
  ms: number;
  endMs: number;
}

export function pulsesIn(edges: readonly Reading[]): Pulse[] {
  const pulses: Pulse[] = [];
  for (const { ms, speed } of edges) {
    const last = pulses.at(-1);
    if (speed === 1) {
      if (last) last.endMs = ms;
    } else if (!last || ms - last.endMs >= BOUNCE_MS) pulses.push({ ms, endMs: ms });
  }
  return pulses;
}

const intervalsOf = (timesMs: readonly number[]): number[] =>
  timesMs.slice(1).map((ms, index) => ms - (timesMs[index] ?? ms));

/** When each pass began. Each round drops the quickest echoes that are left: late bounces, and then second lobes. */
export function passesIn(timesMs: readonly number[]): readonly number[] {
  const intervals = intervalsOf(timesMs);
  const usualMs = [...intervals].sort((a, b) => a - b)[Math.floor(0.85 * intervals.length)] ?? 0;
  const passes = timesMs.filter((_, index) => {
    if (index === 0) return true;
    const before = intervals.slice(Math.max(0, index - 1 - MOST_LOBES), index - 1);
    const after = intervals.slice(index, index + MOST_LOBES);
    // The least of the three, since a pause lengthens only one. A side that is cut short may hold only echoes.
    const sidesMs = [before, after].filter((side) => side.length === MOST_LOBES).map((side) => Math.max(...side));
    return (intervals[index - 1] ?? 0) >= ECHO_SHARE * Math.min(usualMs, ...sidesMs);
  });
  return passes.length < timesMs.length ? passesIn(passes) : passes;
}

/** Passes that gave no pulse. Each shows as an interval of two or three times both its neighbours. */
export function lostIn(passesMs: readonly number[]): number {
  const intervals = intervalsOf(passesMs);
  const lost = intervals.map((ms, index) => {
    const [beforeMs, afterMs] = [intervals[index - 1], intervals[index + 1]];
    // At either end, it may be the legs starting or stopping.
    if (beforeMs === undefined || afterMs === undefined) return 0;
    const steps = ms / ((beforeMs + afterMs) / 2);
    const count = Math.round(steps) - 1;
    const keepsPace = Math.max(beforeMs, afterMs) < MOST_PACE_CHANGE * Math.min(beforeMs, afterMs);
    return keepsPace && steps >= SHORTEST_GAP_STEPS && count <= MOST_LOST_IN_A_ROW ? count : 0;
  });
  return lost.reduce((sum, count) => sum + count, 0);
}

/** Poles that alternate hold the pin low half of the time. A magnet closes a switch only while it is near. */
export function isSquareWave(pulses: readonly Pulse[]): boolean {
  const even = pulses.filter(({ ms, endMs }, index) => {
    const lowShare = (endMs - ms) / ((pulses[index + 1]?.ms ?? Infinity) - ms);
    return lowShare > 0.3 && lowShare < 0.7;
  });
  return even.length > 0.7 * pulses.length;
}
