/**
 * Settles as `work` does, unless a signal aborts or the time runs out first. noble's promises wait for ever for a
 * device or a radio that has gone quiet.
 */
export function within<T>(work: Promise<T>, limitMs: number, late: Error, ...signals: AbortSignal[]): Promise<T> {
  let stop: (reason: Error) => void;
  const stopped = new Promise<never>((_resolve, reject) => (stop = reject));
  const timer = setTimeout(() => stop(late), limitMs);
  const check = (): void => {
    for (const signal of signals) if (signal.aborted) stop(signal.reason as Error);
  };
  for (const signal of signals) signal.addEventListener('abort', check);
  check();
  return Promise.race([stopped, work]).finally(() => {
    clearTimeout(timer);
    for (const signal of signals) signal.removeEventListener('abort', check);
  });
}
