// The updater's view of the gateway, from outside it.
import { execFile } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import * as z from 'zod/mini';
import { exchange } from '../../platform/http.js';
import { localCallTo } from '../../platform/local-call.js';
import { Riding } from '../../protocol/commands/update.js';
import type { Layout } from './layout.js';
import type { Settings } from './settings.js';
import { readRunning } from './status.js';

/** The states of a sensor and of a link that work. */
const WORKING = ['ok', 'connected'];

const Part = z.optional(z.object({ state: z.string(), usb: z.optional(z.string()) }));

/** Only what every release's GET /api/health must keep, because a factory copy judges releases made years later. */
export const Health = z.object({ ok: z.boolean(), problems: z.array(z.unknown()), sensor: Part, link: Part });
export type Health = z.infer<typeof Health>;

/** A PC that falls asleep, as it well may once the ride is over, is listed as a problem but is no fault of a release. */
const faultCount = ({ problems, link }: Health): number => problems.length - Number(link?.usb === 'suspended');

/** Why a release is less healthy than the one before it was, if it is. Undefined health means no answer. */
export function regressionOf(now: Health | undefined, before: Health | undefined): string | undefined {
  if (!now) return 'it did not answer';
  if (!before) return undefined;
  const fresh = now.problems.filter((problem) => !before.problems.includes(problem));
  const detail = fresh.length > 0 ? ` (${JSON.stringify(fresh).slice(1, -1).slice(0, 300)})` : '';
  if (before.ok && !now.ok) return `it could not be pedalled${detail}`;
  if (faultCount(now) > faultCount(before)) return `it had new problems${detail}`;
  // One problem may have taken another's place. The wording may differ between releases, but the states do not.
  const lost = (['sensor', 'link'] as const).find(
    (part) => WORKING.includes(before[part]?.state ?? '') && !WORKING.includes(now[part]?.state ?? ''),
  );
  return lost && `its ${lost} did not work${detail}`;
}

const ANSWER_MS = 10_000;

const nowS = (): number => performance.now() / 1000;

export class GatewayWatch {
  constructor(
    private readonly layout: Layout,
    readonly settings: Settings,
  ) {}

  forFeedSystem(): GatewayWatch {
    const restS = Math.max(this.settings.restS, this.settings.feedRestS);
    return new GatewayWatch(this.layout, { ...this.settings, restS });
  }

  health(): Promise<Health | undefined> {
    return this.ask('/api/health', Health);
  }

  /** A gateway that does not answer counts as at rest, or a broken one could not be replaced. */
  async isRiding(): Promise<boolean> {
    return (await this.ask('/api/ride', Riding))?.riding ?? false;
  }

  /** Resolves once nobody is riding, or after `limitS`, or when it is `unwanted`. */
  async untilRest(unwanted: () => boolean, limitS = Infinity): Promise<void> {
    const startS = nowS();
    let [riddenS, answeredS] = [startS, startS];
    while (nowS() - startS < limitS && !unwanted()) {
      const ride = await this.ask('/api/ride', Riding);
      if (ride) answeredS = nowS();
      // Pedalling outlives the network thread, so a short silence may hide a ride.
      if (!ride || ride.riding) riddenS = nowS();
      if (ride && !ride.riding && nowS() - riddenS >= this.settings.restS) return;
      if (!ride && nowS() - answeredS >= this.settings.silentS) return;
      await this.pause();
    }
  }

  /** Waits for rest, and gives the health then. The last look is at the ride, so that a switch can follow at once. */
  async healthAtRest(unwanted: () => boolean): Promise<Health | undefined> {
    for (;;) {
      await this.untilRest(unwanted);
      if (unwanted()) return undefined;
      const health = await this.health();
      if (!(await this.isRiding())) return health;
    }
  }

  /** The launcher then chooses anew. */
  async restart(): Promise<void> {
    await promisify(execFile)('systemctl', ['restart', '--no-block', 'holoseat.service']);
  }

  /** Restarts, and waits for at most a trial's length until the gateway answers again. */
  restartAndWait(): Promise<void> {
    return this.relaunch(() => this.health());
  }

  /** Restarts, and waits for at most a trial's length until the launcher has done its work and the gateway `isUp`. */
  async relaunch(isUp: () => unknown = () => true): Promise<void> {
    const endS = nowS() + this.settings.trialS;
    const oldPid = readRunning(this.layout)?.pid;
    await this.restart();
    const isBack = (): unknown => ![oldPid, undefined].includes(readRunning(this.layout)?.pid) && isUp();
    while (nowS() < endS && !(await isBack())) await this.pause();
  }

  /** Not "systemctl reboot", which asks logind first: the image has none. */
  async reboot(): Promise<void> {
    await promisify(execFile)('systemctl', ['start', '--no-block', '--job-mode=replace-irreversibly', 'reboot.target']);
  }

  /** Whether the way that an upload takes is open. */
  async reachesUpdater(): Promise<boolean> {
    return (await this.ask('/api/update', z.object({ phase: z.string() }))) !== undefined;
  }

  /**
   * Watches release `id` start, and says why it failed, unless it stays as healthy as `before` for long enough.
   * `otherFault` is asked whenever the gateway itself has none.
   */
  async judge(
    id: string,
    before: Health | undefined,
    otherFault?: () => Promise<string | undefined>,
  ): Promise<string | undefined> {
    const endS = nowS() + this.settings.trialS;
    let firstPid: number | undefined;
    let healthySinceS: number | undefined;
    for (;;) {
      const running = readRunning(this.layout);
      let fault: string | undefined = 'it was not started';
      if (running?.id === id) {
        firstPid ??= running.pid;
        if (running.failures > 0 || running.pid !== firstPid) return 'it crashed';
        fault = regressionOf(await this.health(), before) ?? (await otherFault?.());
      }
      if (fault && nowS() > endS) return fault;
      healthySinceS = fault ? undefined : (healthySinceS ?? nowS());
      if (healthySinceS !== undefined && nowS() - healthySinceS >= this.settings.steadyS) return undefined;
      await this.pause();
    }
  }

  /** Once a second, or oftener when the settings ask for finer times. */
  private pause(): Promise<void> {
    return sleep(Math.min(1000, 10 + this.settings.steadyS * 100));
  }

  private async ask<T>(path: string, schema: z.ZodMiniType<T>): Promise<T | undefined> {
    const { host, port } = this.settings.gateway;
    try {
      const { body } = await exchange({
        ...(await localCallTo(host)),
        port,
        path,
        signal: AbortSignal.timeout(ANSWER_MS),
      });
      return schema.parse(body);
    } catch {
      return undefined;
    }
  }
}
