import { TransportError, type Transport, type TransportFault } from '../../core/cycling/transport.js';
import { REPORT_FAULTS, ReportEstimator } from '../../core/reports/estimator.js';
import type { Motion, Source, SourceListener } from '../../core/source.js';
import { Backoff } from '../../platform/backoff.js';
import type { BikeState } from '../../protocol/commands/bike.js';
import type { SensorStatus, WirelessChoice } from '../../protocol/commands/sensor.js';
import { messageOf } from '../../protocol/errors.js';
import { cleanName } from '../../platform/names.js';
import type { Resistance } from './resistance.js';
import { Session } from './session.js';

/** A missing radio shows in this time. A sleeping sensor is not waited for. */
const FIRST_ATTEMPT_MS = 1000;
/** The least time from one attempt at an absent device to the next. */
const ABSENT_RETRY_MS = 1000;
const LOST_RETRY = { firstMs: 250, longestMs: 4000 };
const FAILED_RETRY_MS = 5000;
/** A connection that lasted this long was no part of a run of failures. */
const STEADY_MS = 10_000;
/** After a longer gap it may be another ride, or another rider, whom the old resistance would surprise. */
const REAPPLY_WITHIN_MS = 60_000;
/** However fast a bike reports, the controller and the clients hear of it no oftener. */
const SIGNAL_GAP_MS = 20;

/** What a rider cannot cure by pedalling. */
const FAILURES: readonly TransportFault[] = ['unsuitable', 'no_radio', 'no_permission', 'unavailable'];

const asTransportError = (error: unknown): TransportError =>
  error instanceof TransportError ? error : new TransportError('unavailable', messageOf(error));

interface Parts {
  choice: WirelessChoice;
  /** From an earlier search or connection. */
  name?: string;
  transport: Pick<Transport, 'connect'>;
  /** `bike` or the resistance may have changed. */
  onBike(): void;
}

/** The source for a sensor or a trainer that reports over a transport. It keeps reconnecting until it is stopped. */
export class WirelessSource implements Source {
  readonly choice: WirelessChoice;
  /** What the device calls itself; empty until that is known. */
  name: string;
  /** Why there is no connection, once an attempt has ended. */
  fault: TransportError | undefined;
  private readonly estimator = new ReportEstimator();
  private readonly backoff = new Backoff(LOST_RETRY);
  private readonly lifetime = new AbortController();
  private listener: SourceListener | undefined;
  private session: Session | undefined;
  private isConnected = false;
  private endStart = (): void => {};
  private reports = 0;
  private rejected = 0;
  private toReapply: { percent: number; untilMs: number } | undefined;
  private toldStatus = '';
  private retryTimer: NodeJS.Timeout | undefined;
  private signalTimer: NodeJS.Timeout | undefined;
  private hasNews = false;

  constructor(private readonly parts: Parts) {
    this.choice = parts.choice;
    this.name = cleanName(parts.name ?? '');
  }

  get motion(): Motion {
    return this.estimator.motion;
  }

  get deadlineMs(): number | undefined {
    return this.estimator.deadlineMs;
  }

  get releaseDueMs(): number | undefined {
    return this.estimator.releaseDueMs;
  }

  get resistance(): Resistance | undefined {
    return this.isConnected ? this.session?.resistance : undefined;
  }

  get bike(): BikeState {
    const { watts, heartRateBpm } = this.estimator.readings;
    return {
      ...(watts !== undefined && { watts: Math.round(watts) }),
      ...(heartRateBpm !== undefined && { heartRateBpm }),
      hasResistance: this.resistance !== undefined,
    };
  }

  advance(nowMs: number): void {
    const { readings } = this.estimator;
    this.estimator.advance(nowMs);
    // The controller is in the middle of its own work.
    if (readings !== this.estimator.readings) queueMicrotask(() => this.parts.onBike());
  }

  async start(listener: SourceListener): Promise<void> {
    this.listener = listener;
    let timer: NodeJS.Timeout | undefined;
    await new Promise<void>((resolve) => {
      timer = setTimeout((this.endStart = resolve), FIRST_ATTEMPT_MS);
      void this.attempt();
    });
    clearTimeout(timer);
  }

  status(): SensorStatus {
    const { choice, fault, isConnected, reports, rejected } = this;
    const name = this.name || cleanName(choice.device);
    const reportFault = this.estimator.fault && REPORT_FAULTS[this.estimator.fault];
    const failure = fault && FAILURES.includes(fault.fault) ? fault.message : reportFault;
    const isAsleep = !isConnected && !failure;
    return {
      state: failure ? 'failed' : 'ok',
      ...(failure && { problem: `${choice.kind} ${JSON.stringify(name)}: ${failure}` }),
      kind: choice.kind,
      wireless: {
        state: isConnected ? 'connected' : 'waiting',
        name,
        ...(isAsleep && { note: `waiting for ${name}; pedal to wake it`, ...(fault && { cause: fault.message }) }),
        reports,
      },
      counters: { edges: 0, edgesDirectionHigh: 0, rejected, missed: 0, turns: 0 },
    };
  }

  stop(): void {
    this.listener = undefined;
    this.lifetime.abort();
    clearTimeout(this.retryTimer);
    clearTimeout(this.signalTimer);
    this.session?.close();
    this.endStart();
  }

  private async attempt(): Promise<void> {
    const startMs = performance.now();
    const fault = await this.ride().catch(asTransportError);
    const { session, isConnected } = this;
    session?.close();
    if (this.lifetime.signal.aborted) return;

    const nowMs = performance.now();
    const percent = session?.resistance?.setPercent;
    if (percent !== undefined) this.toReapply = { percent, untilMs: nowMs + REAPPLY_WITHIN_MS };
    this.session = undefined;
    this.isConnected = false;
    this.fault = fault;
    this.estimator.reset();
    if (session) this.signal();
    this.tellStatus();
    this.endStart();

    if (isConnected && nowMs - startMs > STEADY_MS) this.backoff.reset();
    this.retryTimer = setTimeout(() => void this.attempt(), this.pauseMs(fault.fault, nowMs - startMs));
  }

  private pauseMs(fault: TransportFault, tookMs: number): number {
    if (FAILURES.includes(fault)) return FAILED_RETRY_MS;
    return fault === 'absent' ? Math.max(0, ABSENT_RETRY_MS - tookMs) : this.backoff.nextMs();
  }

  /** Connects, and gives the reason once the connection has ended. */
  private async ride(): Promise<TransportError> {
    const { transport, onBike } = this.parts;
    let session: Session | undefined = undefined;
    let onClose: (reason: TransportError) => void = () => {};
    const closed = new Promise<TransportError>((resolve) => (onClose = resolve));
    const listener = { onValue: (uuid: number, value: Buffer) => session?.hear(uuid, value), onClose };
    const connection = await transport.connect(this.choice.device, listener, this.lifetime.signal);
    this.name = cleanName(connection.name) || this.name;
    session = this.session = new Session({
      connection,
      onReport: (uuid, value, isReadable) => this.take(uuid, value, isReadable),
      onResistance: onBike,
    });
    this.lifetime.signal.throwIfAborted();
    const closedEarly = await Promise.race([closed, session.open()]);
    if (closedEarly) return closedEarly;
    this.lifetime.signal.throwIfAborted();

    this.isConnected = true;
    this.fault = undefined;
    this.reapplyResistance();
    onBike();
    this.tellStatus();
    this.endStart();
    return closed;
  }

  private reapplyResistance(): void {
    const { toReapply } = this;
    this.toReapply = undefined;
    // If the bike refuses, the resistance shows as the bike has it.
    if (toReapply && performance.now() < toReapply.untilMs) this.resistance?.set(toReapply.percent).catch(() => {});
  }

  private take(uuid: number, value: Buffer, isReadable: boolean): void {
    this.reports++;
    if (!isReadable) this.rejected++;
    this.estimator.report(uuid, value, performance.now());
    this.hasNews = true;
    if (!this.signalTimer) this.signalNews();
  }

  private signalNews(): void {
    this.signalTimer = undefined;
    if (!this.hasNews || !this.listener) return;
    this.hasNews = false;
    this.signalTimer = setTimeout(() => this.signalNews(), SIGNAL_GAP_MS);
    this.signal();
    this.tellStatus();
  }

  private signal(): void {
    this.listener?.onSignal(performance.now());
    this.parts.onBike();
  }

  private tellStatus(): void {
    const { state, problem, wireless } = this.status();
    const status = JSON.stringify([state, problem, { ...wireless, reports: 0 }]);
    if (status === this.toldStatus) return;
    this.toldStatus = status;
    this.listener?.onStatus();
  }
}
