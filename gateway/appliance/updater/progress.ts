// How far a long job has come. Whoever asks may be another process, so it goes through a file.
import { writeFileSync } from 'node:fs';
import { UpdateProgress } from '../../protocol/commands/update.js';
import { readJsonIfAny } from './files.js';
import type { Layout } from './layout.js';

const EVERY_MS = 1000;

type Meter = (source: AsyncIterable<Uint8Array>) => AsyncGenerator<Uint8Array>;

/** Counts all that passes through the function it returns, as one step. */
export function meterOf(layout: Layout, step: UpdateProgress['step'], totalBytes: number): Meter {
  let [bytes, toldMs] = [0, -Infinity];
  return async function* (source) {
    for await (const piece of source) {
      bytes += piece.length;
      if (performance.now() - toldMs >= EVERY_MS) {
        writeFileSync(layout.progress, JSON.stringify({ step, bytes, totalBytes } satisfies UpdateProgress));
        toldMs = performance.now();
      }
      yield piece;
    }
  };
}

export function readProgress(layout: Layout): UpdateProgress | undefined {
  try {
    return UpdateProgress.parse(readJsonIfAny(layout.progress));
  } catch {
    // There is none, or it is being written.
    return undefined;
  }
}
