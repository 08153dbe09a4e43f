import type { LinkStatus } from '../core/output.js';
import type { Health } from '../protocol/commands/unit.js';
import type { Bus } from './bus.js';

export const USB_PROBLEMS: Partial<Record<LinkStatus['usb'], string>> = {
  unconfigured: 'no PC has accepted the Feather; plug its USB port into the PC with a cable that carries data',
  suspended:
    'the PC has suspended the Feather; wake the PC or, if it is awake, turn off its USB autosuspend for the Holoseat',
};

export type HealthReadings = Pick<Health, 'simulated' | 'virtualFeather' | 'sensor' | 'link' | 'network'> & {
  storageProblems: string[];
  steeringProblems: string[];
};

/** Judges the readings. A sleeping PC, a damaged file or a missing pad is a problem, but the unit itself still works. */
export function healthOf({ storageProblems, steeringProblems, ...readings }: HealthReadings): Health {
  const { sensor, link } = readings;
  const faults = [
    ...(sensor.state === 'ok' ? [] : [sensor.problem ?? 'the sensor is starting']),
    ...(link.state === 'connected' || link.state === 'none' ? [] : [link.problem ?? 'the Feather does not answer']),
  ];
  const usbProblem = link.state === 'connected' ? USB_PROBLEMS[link.usb] : undefined;
  return {
    ok: faults.length === 0,
    ...(faults.length > 0 && { error: faults.join('. ') }),
    problems: [...faults, ...(usbProblem ? [usbProblem] : []), ...storageProblems, ...steeringProblems],
    ...readings,
    storage: { ok: storageProblems.length === 0, problems: storageProblems },
    steering: { ok: steeringProblems.length === 0, problems: steeringProblems },
    memory: { rssBytes: process.memoryUsage.rss() },
  };
}

/** Logs each problem once, when it appears, and says when the last has gone. */
export function logProblems(bus: Bus, health: () => Health, log: (line: string) => void): void {
  let known: readonly string[] = [];
  const look = (): void => {
    const { problems } = health();
    for (const problem of problems) if (!known.includes(problem)) log(problem);
    if (known.length > 0 && problems.length === 0) log('all is well again');
    known = problems;
  };
  look();
  bus.listen(({ event_name, data }) => {
    if (event_name === 'changed' && data.what === 'health') look();
  });
}
