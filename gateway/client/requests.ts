import { splitRoute } from '../protocol/commands/command.js';
import { COMMANDS, type CommandName, type Input, type Output } from '../protocol/commands/index.js';
import { HoloseatError, messageOf, type Refusal } from '../protocol/errors.js';
import { invalidField, isObject } from '../protocol/validate.js';

/** Longer than the 30 s that a pairing may wait. */
const ANSWER_LIMIT_MS = 40_000;

export interface Target {
  url: string;
  token?: string;
}

/** Runs a command over REST. A refusal, or no answer, is thrown as a `HoloseatError`. */
export async function request<N extends CommandName>(
  { url, token }: Target,
  name: N,
  input?: Input<N>,
): Promise<Output<N>> {
  const fields: Record<string, unknown> = { ...input };
  const route = COMMANDS[name].routes
    .map(splitRoute)
    .find(({ parameters }) => parameters.every((key) => fields[key] !== undefined));
  if (!route) throw new HoloseatError('invalid', `${name} has no REST route for this input`);

  const path = route.path.replace(/:(\w+)/g, (_, key: string) => {
    // Any of these would turn the path into another route's.
    if (['', '.', '..'].includes(String(fields[key]))) throw invalidField(key, 'must not be empty, nor be . or ..');
    return encodeURIComponent(String(fields[key]));
  });
  for (const key of route.parameters) delete fields[key];
  const hasBody = Object.keys(fields).length > 0 && route.method !== 'GET';
  let response: Response;
  let answer: unknown;
  try {
    response = await fetch(url + path, {
      method: route.method,
      headers: {
        ...(hasBody && { 'Content-Type': 'application/json' }),
        ...(token && { Authorization: `Bearer ${token}` }),
      },
      body: hasBody ? JSON.stringify(fields) : undefined,
      signal: AbortSignal.timeout(ANSWER_LIMIT_MS),
    });
    answer = await (response.headers.get('Content-Type')?.includes('json') ? response.json() : response.text());
  } catch (error) {
    const cause = messageOf(error instanceof Error && error.cause ? error.cause : error);
    throw new HoloseatError('unavailable', `the Holoseat at ${url} does not answer (${cause})`);
  }

  // Bad health is an answer, not a refusal.
  if (response.ok || (isObject(answer) && answer.ok === false)) return answer as Output<N>;
  throw refusalIn(url, response.status, answer, response.headers.get('Retry-After'));
}

/** The error that an HTTP answer other than success stands for. */
export function refusalIn(url: string, status: number, answer: unknown, retryAfter: string | null): HoloseatError {
  if (isObject(answer) && typeof answer.code === 'string') {
    return HoloseatError.from({ ...(answer as unknown as Refusal), retryAfterS: Number(retryAfter) || undefined });
  }
  return new HoloseatError('unavailable', `${url} answers ${status}, and is not a Holoseat`);
}
