import { setTimeout as sleep } from 'node:timers/promises';
import type { Gpio } from './stand.js';

const EDGE_EVERY_MS = 23;
const EDGES_EACH_WAY = 3;
const WARM_UP_REVERSALS = 20;

export const quantile = (values: readonly number[], share: number): number =>
  values.toSorted((a, b) => a - b)[Math.ceil(values.length * share) - 1] ?? NaN;

/**
 * Rocks the crank to and fro, and gives for each reversal the time from its first edge to the next output.
 * A reversal changes the key at once, through the same filter as any edge, and can be repeated quickly.
 */
export async function reversalDelaysMs(gpio: Gpio, outputsMs: readonly number[], reversals: number): Promise<number[]> {
  const reversedMs: number[] = [];
  let level = gpio.edges.findLast(({ pin }) => pin === gpio.speedPin)?.level ?? 0;
  for (let reversal = 0; reversal < WARM_UP_REVERSALS + reversals; reversal++) {
    await gpio.set(gpio.directionPin, reversal % 2);
    for (let edge = 0; edge < EDGES_EACH_WAY; edge++) {
      await gpio.set(gpio.speedPin, (level ^= 1));
      if (edge === 0 && reversal >= WARM_UP_REVERSALS) reversedMs.push(gpio.edges.at(-1)?.monotonicMs ?? NaN);
      await sleep(EDGE_EVERY_MS);
    }
  }
  return reversedMs.map((edgeMs) => (outputsMs.find((ms) => ms > edgeMs) ?? Infinity) - edgeMs);
}
