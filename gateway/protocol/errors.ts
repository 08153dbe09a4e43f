/** Stable codes for refusals, each with the HTTP status that REST gives it. */
export const ERROR_STATUS = {
  invalid: 400,
  unpaired: 401,
  forbidden: 403,
  not_found: 404,
  timeout: 408,
  conflict: 409,
  too_large: 413,
  too_many: 429,
  internal: 500,
  unsupported: 501,
  unavailable: 503,
  storage: 507,
} as const;

export type ErrorCode = keyof typeof ERROR_STATUS;

/** A refusal as it crosses a thread or a network. */
export interface Refusal {
  code: ErrorCode;
  error: string;
  /** The path of the offending field, such as `configuration.forward.responses[0].actions[1]`. */
  field?: string;
  retryAfterS?: number;
}

/** An expected failure. Its message is one line that names the cause and, where there is one, the fix. */
export class HoloseatError extends Error {
  override readonly name = 'HoloseatError';

  constructor(
    readonly code: ErrorCode,
    message: string,
    readonly details: Pick<Refusal, 'field' | 'retryAfterS'> = {},
  ) {
    super(message);
  }

  static from({ code, error, ...details }: Refusal): HoloseatError {
    return new HoloseatError(code, error, details);
  }
}

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

/** The `ENOENT`-style code of a failed system call. */
export const errnoOf = (error: unknown): string | undefined =>
  error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;

export const refusalOf = (error: unknown): Refusal =>
  error instanceof HoloseatError
    ? { code: error.code, error: error.message, ...error.details }
    : { code: 'internal', error: messageOf(error) };
