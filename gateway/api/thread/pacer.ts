import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';

/** Requests get at most one part in this many of the thread's time. */
const SHARE = 4;
/** Rest that is owed is not taken until it comes to this much, so a few quick requests never wait. */
const SHORTEST_REST_MS = 4;
/** A job that seemed to take longer was more likely interrupted than costly. */
const LONGEST_REST_MS = 250;

/** Runs requests on the pedal thread in order, one a turn of the loop, so that no flood can keep an edge waiting. */
export class Pacer {
  private readonly jobs: (() => void)[] = [];
  private restUntilMs = 0;

  add(job: () => void): void {
    if (this.jobs.push(job) === 1) void this.work();
  }

  private async work(): Promise<void> {
    // A job stays in the list until its rest is over, so that `add` can tell that this loop is running.
    while (this.jobs[0]) {
      const startMs = performance.now();
      this.jobs[0]();
      await nextTurn();
      const endMs = performance.now();
      const costMs = endMs - startMs;
      const owedUntilMs = Math.max(this.restUntilMs, startMs) + SHARE * costMs;
      this.restUntilMs = Math.min(owedUntilMs, endMs + LONGEST_REST_MS);
      const restMs = this.restUntilMs - endMs;
      if (restMs >= SHORTEST_REST_MS) await sleep(restMs);
      this.jobs.shift();
    }
  }
}
