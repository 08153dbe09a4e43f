import type { HidOutput } from '../core/output.js';
import type { Storage } from '../platform/storage/storage.js';
import type { CommandName } from '../protocol/commands/index.js';
import type { Bus } from './bus.js';
import type { Controller } from './controller.js';
import type { Dispatcher, HandlerTable } from './dispatcher.js';
import type { HealthReport, Verdicts } from './health.js';
import type { LiveSettings } from './settings.js';

/** What every feature starts from. One that needs more names it as its `Needs`, which app/ must then supply. */
export interface FeatureContext {
  bus: Bus;
  storage: Storage;
  settings: LiveSettings;
  controller: Controller;
  output: HidOutput;
  /** Runs any feature's command. Like `health`, it is for handlers: the others may not have started before. */
  run: Dispatcher['run'];
  health: () => HealthReport;
}

export interface StartedFeature<Names extends CommandName> {
  handlers: HandlerTable<Names>;
  /** Its sections of /api/health. It emits `changed` for health when they change. */
  verdicts?(): Verdicts;
  stop?(): Promise<void>;
}

/** A line of `holoseat doctor`. */
export type Finding = [verdict: 'ok' | 'note' | 'FAIL', part: string, text: string];

/** A line for each problem in a section of health. */
export const failures = (part: string, verdict?: { problems: string[] }): Finding[] =>
  verdict?.problems.map((problem) => ['FAIL', part, problem]) ?? [];

/** A part of the product that pedalling does not wait for. It owns its commands, its stores and its checks. */
export interface Feature<Names extends CommandName, Needs = object> {
  start(context: FeatureContext & Needs): StartedFeature<Names> | Promise<StartedFeature<Names>>;
  /** The doctor is another process, so it has only the report to go by. */
  check?(health: HealthReport): Finding[];
}
