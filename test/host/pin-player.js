// Plays a trace on the stand-in's pins, in real time.
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { decodeText } from '#gateway/platform/text.js';
import { linesOf } from '#gateway/sources/trace/cells.js';
import { headerIn } from '#gateway/sources/trace/levels.js';
import { parseTrace } from '#gateway/sources/trace/parse.js';

const LONGEST_CLOSURE_MS = 20;
/** Timers are too coarse for less, and a glitch that is played longer becomes an edge. */
const TIMER_MARGIN_MS = 2;
const never = new Int32Array(new SharedArrayBuffer(4));

/**
 * A list of intervals does not say how long the contact was closed. The 2 ms that replay assumes can pass before a
 * busy machine reads the pin, so it stays closed for a third of the interval.
 */
const withLongerClosures = (samples) =>
  samples.map((sample, index) => {
    if (index === 0 || sample.speed === 0) return sample;
    const closedMs = samples[index - 1].ms;
    const intervalMs = (samples[index + 1]?.ms ?? Infinity) - closedMs;
    return { ...sample, ms: Math.max(sample.ms, closedMs + Math.min(intervalMs / 3, LONGEST_CLOSURE_MS)) };
  });

/** The sensor's kind, and an array of samples of which the first is the starting state. */
export function readPlayable(bytes) {
  const { kind, samples } = parseTrace(bytes);
  const hasLevels = [...linesOf(decodeText(bytes, { lossy: true }))].some((line) => headerIn(line));
  return { kind, samples: hasLevels ? [...samples] : withLongerClosures([...samples]) };
}

/** As on a TLE4966, the direction settles before the speed pin changes. */
export const setPins = (gpio, { speed, direction }) =>
  Promise.all([gpio.set(gpio.directionPin, direction), gpio.set(gpio.speedPin, speed)]);

async function sleepUntil(dueMs) {
  const timerMs = dueMs - performance.now() - TIMER_MARGIN_MS;
  if (timerMs > 0) await sleep(timerMs);
  else await nextTurn();
  Atomics.wait(never, 0, 0, Math.max(0, dueMs - performance.now()));
}

/** Plays all but the first sample, which stands for this moment. Gives how late the latest one was, in ms. */
export async function playSamples(gpio, samples) {
  const originMs = performance.now() - samples[0].ms;
  let [lastMs, worstLateMs] = [-Infinity, 0];
  for (let index = 1; index < samples.length; index++) {
    const { ms } = samples[index];
    // Catching up at once after a stall would squeeze pulses into glitches.
    await sleepUntil(Math.max(originMs + ms, lastMs + (ms - samples[index - 1].ms) * 0.75));
    void setPins(gpio, samples[index]);
    lastMs = performance.now();
    worstLateMs = Math.max(worstLateMs, lastMs - originMs - ms);
  }
  return worstLateMs;
}
