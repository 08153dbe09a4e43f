import { Pedals } from '../../core/actions/pedals.js';
import type { SelectorSettings } from '../../core/actions/selector.js';
import type { CadenceEngine } from '../../core/cadence/engine.js';
import type { Sample } from '../../core/cadence/sensor.js';

export type ReplayEvent = { ms: number; held: readonly string[] } | { ms: number; cadence: number };

/** Moves the pedals through virtual time, giving each moment at which they may have changed. */
function* moments(engine: CadenceEngine, pedals: Pedals, samples: Iterable<Sample>): Generator<number> {
  function* deadlinesUpTo(limitMs: number): Generator<number> {
    for (let dueMs = pedals.deadlineMs; dueMs !== undefined && dueMs <= limitMs; dueMs = pedals.deadlineMs) {
      pedals.advance(dueMs);
      yield dueMs;
    }
  }
  for (const sample of samples) {
    yield* deadlinesUpTo(sample.ms);
    engine.sample(sample);
    pedals.update(sample.ms);
    yield sample.ms;
  }
  yield* deadlinesUpTo(Infinity);
}

const sameActions = (a: readonly string[], b: readonly string[]): boolean =>
  a.length === b.length && a.every((action) => b.includes(action));

/** Every change of the held actions and of the cadence, on past the last sample until all is at rest. */
export function* replay(
  engine: CadenceEngine,
  settings: SelectorSettings,
  samples: Iterable<Sample>,
): Generator<ReplayEvent> {
  const pedals = new Pedals(engine, settings);
  let held = pedals.held.actions;
  let cadence = pedals.motion.cadenceRpm;
  for (const exactMs of moments(engine, pedals, samples)) {
    const ms = Math.round(exactMs * 10) / 10;
    if (!sameActions(held, pedals.held.actions)) yield { ms, held: (held = pedals.held.actions) };
    if (cadence !== pedals.motion.cadenceRpm) yield { ms, cadence: (cadence = pedals.motion.cadenceRpm) };
  }
}
