// Decides when a ride begins, is saved, ends and gets its date. All disk work waits in one queue, off the pedal path.
import { Queue } from '../../platform/queue.js';
import type { RidePage, RideSummary } from '../../protocol/commands/rides.js';
import { errnoOf, HoloseatError, messageOf } from '../../protocol/errors.js';
import { invalidField } from '../../protocol/validate.js';
import { isRideId, NoRoom, type Archive } from './archive.js';
import type { Calendar } from './calendar.js';
import { FORMAT, type Facts, type StoredRide } from './format.js';
import { averageRpmOf, NEW_RIDE_MS } from './live.js';
import { Recording, type Readings } from './recording.js';

const KEPT_FROM_MS = 60_000;
/** Leaves a slow disk ten seconds of the minute that a power cut may lose. */
const SAVE_EVERY_MS = 50_000;
/** Bounds the memory of a ride, and of its download. */
const LONGEST_RIDE_MS = 12 * 3_600_000;
const GUEST_ENDS_EVERY_MS = 3_600_000;

interface Present {
  recording: Recording;
  uptimeMs: number;
  /** When a save was last asked for. */
  savedMs?: number;
  /** What its file holds, once it has one. */
  file?: { nextS: number; movingMs: number; isDated: boolean };
  /** Its file was taken away, so its beginning may stand among the finished rides. */
  mayHaveCopy?: boolean;
}

export const summaryOf = (id: string, { startedAtMs, movingMs, turns }: Facts): RideSummary => ({
  id,
  startedAt: startedAtMs === null ? null : new Date(startedAtMs).toISOString(),
  movingMs,
  turns,
  averageRpm: averageRpmOf(turns, movingMs),
});

const isKept = ({ recording }: Present): boolean => recording.movingMs >= KEPT_FROM_MS;

const causeOf = (error: unknown): string =>
  ['ENOSPC', 'EDQUOT'].includes(errnoOf(error) ?? '') ? 'the disk is full; free some space' : messageOf(error);

export class History {
  problem: string | undefined;
  private present: Present | undefined;
  private cadenceRpm = 0;
  private readings: Readings = {};
  private timer: NodeJS.Timeout | undefined;
  private guestEndedMs = -Infinity;
  private awaitsRoom = false;
  private mayHaveUndated = true;
  private readonly queue = new Queue();
  private readonly stopWaitingForTime: () => void;

  constructor(
    private readonly archive: Archive,
    private readonly calendar: Calendar,
    private readonly onChange: (what: 'rides' | 'health') => void,
    private readonly nowMs = (): number => performance.now(),
  ) {
    void this.inTurn(() => this.finish());
    this.stopWaitingForTime = calendar.onNetworkTime(() => void this.dateRides());
  }

  /** On the pedal path, so it only counts. */
  record(cadenceRpm: number): void {
    const startsOrStops = !cadenceRpm !== !this.cadenceRpm;
    this.present?.recording.advance(this.nowMs(), this.cadenceRpm, this.readings);
    this.cadenceRpm = cadenceRpm;
    if (startsOrStops) this.plan();
  }

  /** What the bike measures from now on. */
  measure(readings: Readings): void {
    this.record(this.cadenceRpm);
    this.readings = readings;
  }

  /** Settles when the ride is in the list. If the pedals are turning, the next begins. */
  endRide(): Promise<void> {
    const { present } = this;
    this.record(this.cadenceRpm);
    this.present = undefined;
    this.plan();
    if (!present || !isKept(present)) return Promise.resolve();
    return this.inTurn(async () => {
      try {
        await this.save(present);
      } finally {
        await this.finish();
      }
    });
  }

  /** A guest must neither throw riding away, nor cut it into so many files that they push old rides out. */
  async endRideForGuest(): Promise<void> {
    this.record(this.cadenceRpm);
    const losesNothing = this.present !== undefined && isKept(this.present);
    const isSeldom = this.nowMs() - this.guestEndedMs >= GUEST_ENDS_EVERY_MS;
    if (!losesNothing || !isSeldom) return;
    this.guestEndedMs = this.nowMs();
    await this.endRide();
  }

  async list(limit: number, before?: string): Promise<RidePage> {
    if (before !== undefined && !isRideId(before)) throw invalidField('before', 'must be the id of a ride');
    await this.dateRides();
    const rides: RideSummary[] = [];
    for await (const id of this.archive.ids(before)) {
      const facts = await this.archive.facts(id);
      if (!facts) continue;
      if (rides.length === limit) return { rides, next: rides.at(-1)?.id ?? null };
      rides.push(summaryOf(id, facts));
    }
    return { rides, next: null };
  }

  async read(id: string): Promise<StoredRide> {
    await this.dateRides();
    return this.archive.read(id);
  }

  async delete(id: string): Promise<void> {
    await this.queue
      .add(() => this.archive.delete(id))
      .catch((error: unknown) => {
        if (error instanceof HoloseatError) throw error;
        throw new HoloseatError('storage', `ride ${id} could not be deleted: ${causeOf(error)}`);
      });
    this.onChange('rides');
  }

  /** Gives this boot's rides their dates, if the time is known. */
  dateRides(): Promise<void> {
    return this.inTurn(async () => {
      // These first, since a full disk refuses the save.
      await this.dateFinished();
      const { present } = this;
      if (present?.file?.isDated === false) await this.save(present, { onlyForDate: true });
    });
  }

  /** Withdraws the complaint of a full disk if there is room again, which the next ride would show much later. */
  async checkRoom(): Promise<void> {
    if (!this.awaitsRoom) return;
    this.awaitsRoom = false;
    await this.inTurn(async () => {
      await this.archive.checkRoom();
      this.report(undefined);
    });
  }

  async stop(): Promise<void> {
    this.stopWaitingForTime();
    this.record(0);
    await this.endRide();
    await this.queue.idle();
  }

  /** Begins a ride if the pedals turn, and sets the one timer. Between rides there is none. */
  private plan(): void {
    clearTimeout(this.timer);
    const nowMs = this.nowMs();
    if (this.cadenceRpm) this.present ??= { recording: new Recording(nowMs), uptimeMs: this.calendar.uptimeMs() };
    const { present } = this;
    if (!present) return;
    const dueMs = Math.min(this.saveDueMs(present, nowMs), this.endDueMs(present));
    this.timer = setTimeout(() => this.onDue(present), Math.max(1, Math.ceil(dueMs - nowMs))).unref();
  }

  private saveDueMs(present: Present, nowMs: number): number {
    const { recording, savedMs = -Infinity } = present;
    if (!isKept(present)) return this.cadenceRpm ? nowMs + KEPT_FROM_MS - recording.movingMs : Infinity;
    const hasNews = this.cadenceRpm !== 0 || recording.lastMovedMs > savedMs;
    return hasNews ? savedMs + SAVE_EVERY_MS : Infinity;
  }

  private endDueMs({ recording }: Present): number {
    const restedMs = this.cadenceRpm ? Infinity : recording.lastMovedMs + NEW_RIDE_MS;
    return Math.min(restedMs, recording.startMs + LONGEST_RIDE_MS);
  }

  private onDue(present: Present): void {
    this.record(this.cadenceRpm);
    const nowMs = this.nowMs();
    if (nowMs >= this.endDueMs(present)) return void this.endRide();
    if (nowMs >= this.saveDueMs(present, nowMs)) {
      present.savedMs = nowMs;
      void this.inTurn(() => this.save(present));
    }
    this.plan();
  }

  /** Writes what the file lacks, so a save that works makes up for those that failed. */
  private async save(present: Present, { onlyForDate = false } = {}): Promise<void> {
    if (present.file && !(await this.archive.ownsPresent())) {
      present.file = undefined;
      present.mayHaveCopy = true;
    }
    const { recording, uptimeMs, file } = present;
    const bootedAtMs = await this.calendar.bootedAtMs();
    const startedAtMs = bootedAtMs === undefined ? null : bootedAtMs + uptimeMs;
    const stretch = recording.since(file?.nextS ?? 0);
    const bringsDate = startedAtMs !== null && !file?.isDated;
    const bringsSamples = !onlyForDate && stretch.movingMs !== file?.movingMs;
    if (!bringsDate && !bringsSamples) return;

    if (file) await this.archive.append({ ...(bringsDate && { startedAtMs }), ...stretch });
    else {
      await this.finish();
      await this.archive.begin({ format: FORMAT, boot: await this.calendar.boot(), uptimeMs, startedAtMs, ...stretch });
    }
    // The last second may have been under way, so the next line has it again.
    const nextS = stretch.fromS + stretch.rpm.length - 1;
    present.file = { nextS, movingMs: stretch.movingMs, isDated: startedAtMs !== null };
    this.report(undefined);
    if (present.mayHaveCopy) await this.deleteCopyOf(present);
    // Here and not at a ride's end, which for a unit that is always switched off at the wall is the next start.
    if (!file && (await this.archive.trim())) this.onChange('rides');
    await this.dateFinished();
  }

  private async finish(): Promise<void> {
    if (!(await this.archive.finish())) return;
    this.mayHaveUndated = true;
    this.onChange('rides');
    await this.dateFinished();
  }

  /** The finished rides of this boot, which are the newest, from the last to the first. */
  private async *ridesOfThisBoot(): AsyncGenerator<[string, Facts]> {
    const boot = await this.calendar.boot();
    for await (const id of this.archive.ids()) {
      const facts = await this.archive.facts(id);
      // A ride that has lost its first line names no boot.
      if (!facts?.boot) continue;
      if (facts.boot !== boot) return;
      yield [id, facts];
    }
  }

  private async deleteCopyOf(present: Present): Promise<void> {
    for await (const [id, facts] of this.ridesOfThisBoot()) {
      if (facts.uptimeMs !== present.uptimeMs) continue;
      await this.archive.delete(id);
      this.onChange('rides');
      break;
    }
    present.mayHaveCopy = false;
  }

  private async dateFinished(): Promise<void> {
    const bootedAtMs = this.mayHaveUndated ? await this.calendar.bootedAtMs() : undefined;
    if (bootedAtMs === undefined) return;
    // The undated are the newest. The oldest is dated first, so that this holds if the work is cut short.
    const undated: [string, Facts][] = [];
    for await (const [id, facts] of this.ridesOfThisBoot()) {
      if (facts.startedAtMs !== null) break;
      undated.unshift([id, facts]);
    }
    for (const [id, facts] of undated)
      await this.archive.amend(id, { ...facts, startedAtMs: bootedAtMs + facts.uptimeMs });
    this.mayHaveUndated = false;
    if (undated.length > 0) this.onChange('rides');
  }

  /** Never rejects: a failure shows in health. */
  private inTurn(job: () => Promise<void>): Promise<void> {
    return this.queue.add(job).catch((error: unknown) => {
      this.report(`rides are not being saved: ${causeOf(error)}`);
      this.awaitsRoom = error instanceof NoRoom;
    });
  }

  private report(problem: string | undefined): void {
    if (problem === this.problem) return;
    this.problem = problem;
    this.onChange('health');
  }
}
