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
    for (let job = this.jobs[0]; job; this.jobs.shift(), job = this.jobs[0]) {
      const startMs = performance.now();
      job();
      await nextTurn();
      const endMs = performance.now();
      this.restUntilMs = Math.min(
        Math.max(this.restUntilMs, startMs) + SHARE * (endMs - startMs),
        endMs + LONGEST_REST_MS,
      );
      if (this.restUntilMs - endMs >= SHORTEST_REST_MS) await sleep(this.restUntilMs - endMs);
    }
  }
}
