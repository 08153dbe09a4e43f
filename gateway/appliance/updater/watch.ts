// The updater's view of the gateway, from outside it.
import { execFile } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import * as z from 'zod/mini';
import { localCallTo } from '../../platform/local-call.js';
import { Health, regressionOf } from './health.js';
import { exchange } from './http.js';
import type { Layout } from './layout.js';
import { readRunning } from './running.js';
import type { Settings } from './settings.js';

const ANSWER_MS = 10_000;
const Ride = z.object({ riding: z.boolean() });

const nowS = (): number => performance.now() / 1000;

export class GatewayWatch {
  constructor(
    private readonly layout: Layout,
    private readonly settings: Settings,
  ) {}

  health(): Promise<Health | undefined> {
    return this.ask('/api/health', Health);
  }

  /** Resolves once nobody is riding, or after `limitS`, or when it is `unwanted`. */
  async untilRest(unwanted: () => boolean, limitS = Infinity): Promise<void> {
    const startS = nowS();
    let [riddenS, answeredS] = [startS, startS];
    while (nowS() - startS < limitS && !unwanted()) {
      const ride = await this.ask('/api/ride', Ride);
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
      if (!(await this.ask('/api/ride', Ride))?.riding) return health;
    }
  }

  /** The launcher then chooses anew. */
  async restart(): Promise<void> {
    await promisify(execFile)('systemctl', ['restart', '--no-block', 'holoseat.service']);
  }

  /** Restarts, and waits for at most a trial's length until the gateway answers again. */
  async restartAndWait(): Promise<void> {
    const endS = nowS() + this.settings.trialS;
    const oldPid = readRunning(this.layout)?.pid;
    await this.restart();
    const isBack = async (): Promise<unknown> => readRunning(this.layout)?.pid !== oldPid && this.health();
    while (nowS() < endS && !(await isBack())) await this.pause();
  }

  /** Watches release `id` start, and says why it failed, unless it stays as healthy as `before` for long enough. */
  async judge(id: string, before: Health | undefined): Promise<string | undefined> {
    const endS = nowS() + this.settings.trialS;
    let firstPid: number | undefined;
    let healthySinceS: number | undefined;
    for (;;) {
      const running = readRunning(this.layout);
      let fault: string | undefined = 'it was not started';
      if (running?.id === id) {
        firstPid ??= running.pid;
        if (running.failures > 0 || running.pid !== firstPid) return 'it crashed';
        fault = regressionOf(await this.health(), before);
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
