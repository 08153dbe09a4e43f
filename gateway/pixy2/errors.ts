import { HoloseatError } from '../protocol/errors.js';

/** The camera's own error replies, by their code. */
const REPLIES = {
  failed: { code: -1, text: 'reported an error; restart it if this goes on' },
  busy: { code: -2, text: 'is busy starting or has no new frame; ask again' },
  invalid_request: { code: -3, text: 'refused the request as invalid' },
  unsupported: { code: -4, text: 'does not know the request; update its firmware with PixyMon' },
  button_override: { code: -5, text: 'is being taught with its button; finish that first' },
  program_changing: { code: -6, text: 'is changing its program; ask again' },
} as const;

type ReplyReason = keyof typeof REPLIES;
export type Pixy2Reason = ReplyReason | 'timeout' | 'damaged' | 'closed';

export class Pixy2Error extends HoloseatError {
  constructor(
    readonly reason: Pixy2Reason,
    text: string,
  ) {
    super(reason === 'timeout' ? 'timeout' : 'unavailable', `the camera ${text}`);
  }
}

export const replyCode = (reason: ReplyReason): number => REPLIES[reason].code;

export function replyError(code: number): Pixy2Error {
  const reason = (Object.keys(REPLIES) as ReplyReason[]).find((name) => REPLIES[name].code === code);
  return new Pixy2Error(reason ?? 'failed', reason ? REPLIES[reason].text : `reported error ${code}`);
}

export const failedWith = (error: unknown, ...reasons: Pixy2Reason[]): boolean =>
  error instanceof Pixy2Error && reasons.includes(error.reason);
