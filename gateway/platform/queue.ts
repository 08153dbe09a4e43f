/** Runs asynchronous jobs one at a time, in order. One that fails does not stop those behind it. */
export class Queue {
  private last: Promise<unknown> = Promise.resolve();

  add<T>(job: () => T | Promise<T>): Promise<T> {
    const done = this.last.then(job);
    this.last = done.catch(() => {});
    return done;
  }

  /** Settles when the jobs added so far have ended, and never rejects. */
  async idle(): Promise<void> {
    await this.last;
  }
}
