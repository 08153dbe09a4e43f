import type { LinkStatus } from '../core/output.js';
import type { Health } from '../protocol/commands/unit.js';
import type { Bus } from './bus.js';

export const USB_PROBLEMS: Partial<Record<LinkStatus['usb'], string>> = {
  unconfigured: 'no PC has accepted the Feather; plug its USB port into the PC with a cable that carries data',
  suspended:
    'the PC has suspended the Feather; wake the PC or, if it is awake, turn off its USB autosuspend for the Holoseat',
};

type Verdict = { ok: boolean; problems: string[] };
type Section = { [K in keyof Health]-?: Health[K] extends Verdict ? K : never }[keyof Health];

/** The sections of health that features give. */
export type Verdicts = Partial<Record<Section, Verdict>>;

/** Health, in which a feature that is not running has no section. */
export type HealthReport = Omit<Health, Section> & Verdicts;

export type HealthReadings = Pick<Health, 'simulated' | 'virtualFeather' | 'sensor' | 'link' | 'network'>;

export const verdictOn = (problems: string[]): Verdict => ({ ok: problems.length === 0, problems });

/** Judges the readings. A sleeping PC or a feature's trouble is a problem, but the unit itself still works. */
export function healthOf(readings: HealthReadings, verdicts: Verdicts = {}): HealthReport {
  const { sensor, link } = readings;
  const faults = [
    ...(sensor.state === 'ok' ? [] : [sensor.problem ?? 'the sensor is starting']),
    ...(link.state === 'connected' || link.state === 'none' ? [] : [link.problem ?? 'the Feather does not answer']),
  ];
  const usbProblem = link.state === 'connected' ? USB_PROBLEMS[link.usb] : undefined;
  return {
    ok: faults.length === 0,
    ...(faults.length > 0 && { error: faults.join('. ') }),
    problems: [
      ...faults,
      ...(usbProblem ? [usbProblem] : []),
      ...Object.values(verdicts).flatMap(({ problems }) => problems),
    ],
    ...readings,
    ...verdicts,
    memory: { rssBytes: process.memoryUsage.rss() },
  };
}

/** Logs each problem once, when it appears, and says when the last has gone. */
export function logProblems(bus: Bus, health: () => HealthReport, log: (line: string) => void): void {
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
