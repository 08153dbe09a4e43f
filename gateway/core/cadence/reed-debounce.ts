import { stepMsAt, type Geometry, type Sample } from './sensor.js';

const SHORTEST_OPENING_MS = 2;
const LONGEST_ECHO_MS = 50;
/** Until there is a pace, only a pulse too quick for any legs is an echo. */
const FASTEST_RPM = 300;
/** Legs cannot more than triple their pace between two pulses. */
const ECHO_SHARE = 0.3;

/**
 * Picks one edge from each pulse of a reed switch. The contact bounces as it opens too, and may close a second time
 * as the magnet's far end passes. Echoes are judged by the pace, so a wrong `pulsesPerTurn` can cost only
 * the first pulses of an abrupt start.
 */
export class ReedDebounce {
  private openedMs = -Infinity;
  private pulseMs = -Infinity;

  constructor(private readonly geometry: Geometry) {}

  judge({ ms, speed }: Sample, stepMs: number | undefined): 'opening' | 'pulse' | 'bounce' {
    if (speed === 1) {
      this.openedMs = ms;
      return 'opening';
    }
    const tooQuickMs = stepMs === undefined ? stepMsAt(this.geometry, FASTEST_RPM) : ECHO_SHARE * stepMs;
    const echoMs = Math.min(tooQuickMs, LONGEST_ECHO_MS);
    const openingMs = Math.min(echoMs, Math.max(SHORTEST_OPENING_MS, echoMs / 5));
    const echoesLastPulse = ms - this.pulseMs < echoMs;
    const barelyOpened = ms - this.openedMs < openingMs;
    if (echoesLastPulse || barelyOpened) return 'bounce';
    this.pulseMs = ms;
    return 'pulse';
  }
}
