import type { Sample } from './types.js';

const SHORTEST_OPENING_MS = 2;
const LONGEST_ECHO_MS = 50;
const ECHO_WITHOUT_PACE_MS = 5;
/** Legs cannot more than triple their pace between two pulses. */
const ECHO_SHARE = 0.3;

/**
 * Picks one edge from each pulse of a reed switch. The contact bounces as it opens too, and may close a second time
 * as the magnet's far end passes. Only the pace is consulted, so a wrong `pulsesPerTurn` loses no pulse.
 */
export class ReedDebounce {
  private openedMs = -Infinity;
  private pulseMs = -Infinity;

  judge({ ms, speed }: Sample, stepMs: number | undefined): 'opening' | 'pulse' | 'bounce' {
    if (speed === 1) {
      this.openedMs = ms;
      return 'opening';
    }
    const echoMs = stepMs === undefined ? ECHO_WITHOUT_PACE_MS : Math.min(ECHO_SHARE * stepMs, LONGEST_ECHO_MS);
    const openingMs = Math.min(echoMs, Math.max(SHORTEST_OPENING_MS, echoMs / 5));
    if (ms - this.pulseMs < echoMs || ms - this.openedMs < openingMs) return 'bounce';
    this.pulseMs = ms;
    return 'pulse';
  }
}
