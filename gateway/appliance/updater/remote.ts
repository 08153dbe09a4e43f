import type { RequestOptions } from 'node:http';
import type { Readable } from 'node:stream';
import * as z from 'zod/mini';
import { exchange } from '../../platform/http.js';
import { Riding, UpdateAccepted, UpdateOutcome, UpdateStatus } from '../../protocol/commands/update.js';
import { ERROR_STATUS, HoloseatError, type ErrorCode } from '../../protocol/errors.js';
import { slowestMs } from './pace.js';

/** Long enough for a board to unpack a bundle before it answers. */
const ANSWER_MS = 10 * 60_000;
const STATUS_MS = 60_000;

const Refused = z.object({ error: z.string(), field: z.optional(z.string()) });

type Flags = Record<string, boolean | undefined>;

const queryOf = (flags: Flags): string =>
  Object.keys(flags)
    .filter((name) => flags[name])
    .map((name, index) => `${index === 0 ? '?' : '&'}${name}=true`)
    .join('');

/** A caller of /api/update, whether at a gateway's port or at the root service's socket. */
export class RemoteUpdater {
  constructor(
    private readonly address: RequestOptions,
    private readonly unreachable: (error: unknown) => HoloseatError,
  ) {}

  status(): Promise<UpdateStatus> {
    return this.call(UpdateStatus, { path: '/api/update', timeout: STATUS_MS });
  }

  /** Only a gateway answers this. */
  async isRiding(): Promise<boolean> {
    return (await this.call(Riding, { path: '/api/ride', timeout: STATUS_MS })).riding;
  }

  upload(bundle: Readable, flags: Flags): Promise<UpdateAccepted> {
    const headers = { ...this.address.headers, 'content-type': 'application/octet-stream' };
    return this.call(UpdateAccepted, { method: 'POST', path: `/api/update${queryOf(flags)}`, headers }, bundle);
  }

  rollback(flags: Flags): Promise<UpdateAccepted> {
    return this.call(UpdateAccepted, { method: 'POST', path: `/api/update/rollback${queryOf(flags)}` });
  }

  cancel(): Promise<UpdateOutcome> {
    return this.call(UpdateOutcome, { method: 'POST', path: '/api/update/cancel' }).catch((error: unknown) => {
      if (!(error instanceof HoloseatError && error.code === 'not_found')) throw error;
      const fix = 'to drop a waiting update, switch the Holoseat off and on';
      throw new HoloseatError('unsupported', `this board's software is too old to cancel; ${fix}`);
    });
  }

  private async call<T>(schema: z.ZodMiniType<T>, options: RequestOptions, bundle?: Readable): Promise<T> {
    const upload = bundle && { body: bundle, allowedMs: slowestMs };
    const { status, body } = await exchange({ ...this.address, timeout: ANSWER_MS, ...options }, upload).catch(
      (error: unknown) => {
        throw error instanceof HoloseatError ? error : this.unreachable(error);
      },
    );
    const answer = schema.safeParse(body);
    if (answer.success) return answer.data;
    const refused = Refused.safeParse(body).data;
    if (!refused) throw this.unreachable(new Error(`its answer (${status}) is not a Holoseat's`));
    const code = (Object.keys(ERROR_STATUS) as ErrorCode[]).find((known) => ERROR_STATUS[known] === status);
    throw new HoloseatError(code ?? 'internal', refused.error, { field: refused.field });
  }
}
