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

export function noAnswer(url: string, error: unknown): HoloseatError {
  const cause = messageOf(error instanceof Error && error.cause ? error.cause : error);
  return new HoloseatError('unavailable', `the Holoseat at ${url} does not answer (${cause})`);
}

/** A deletion that names nothing deletes all, so an input must not come to nothing on its way. */
function checkDeletion(name: CommandName, input: unknown): void {
  if (input === undefined) return;
  if (Object.prototype.toString.call(input) !== '[object Object]') {
    throw invalidField(`the input of ${name}`, 'must be an object');
  }
  const [firstKey] = Object.keys(input as object);
  if (firstKey !== undefined && JSON.stringify(input) === '{}') {
    throw invalidField(firstKey, 'has no value; give one, or no input at all');
  }
}

function queryOf(fields: Record<string, unknown>): string {
  const given = Object.entries(fields).filter(([, value]) => value !== undefined);
  const query = new URLSearchParams(given.map(([key, value]): [string, string] => [key, String(value)])).toString();
  return query && `?${query}`;
}

async function bodyOf(response: Response, produces?: string): Promise<unknown> {
  if (response.headers.get('Content-Type')?.includes('json')) return response.json();
  const isBytes = response.ok && produces !== undefined && !produces.startsWith('text/');
  return isBytes ? new Uint8Array(await response.arrayBuffer()) : response.text();
}

/**
 * Runs a command over REST. A refusal, or no answer, is thrown as a `HoloseatError`.
 * `locate` gives the unit's URL once the input has proved fit to send.
 */
export async function request<N extends CommandName>(
  target: Target,
  name: N,
  input?: Input<N>,
  locate = (): Promise<string> => Promise.resolve(target.url),
): Promise<Output<N>> {
  const fields: Record<string, unknown> = { ...input };
  const route = COMMANDS[name].routes
    .map(splitRoute)
    .find(({ parameters }) => parameters.every((key) => fields[key] !== undefined));
  if (!route) throw new HoloseatError('invalid', `${name} has no REST route for this input`);
  if (route.method === 'DELETE' && route.parameters.length === 0) checkDeletion(name, input);

  const path = route.path.replace(/:(\w+)/g, (_, key: string) => {
    if (!['string', 'number'].includes(typeof fields[key])) throw invalidField(key, 'must be text');
    // Any of these would turn the path into another route's.
    if (['', '.', '..'].includes(String(fields[key]))) throw invalidField(key, 'must not be empty, nor be . or ..');
    return encodeURIComponent(String(fields[key]));
  });
  for (const key of route.parameters) delete fields[key];
  const hasBody = Object.keys(fields).length > 0 && route.method !== 'GET';
  const body = hasBody ? JSON.stringify(fields) : undefined;
  const { token } = target;
  const url = await locate();
  let response: Response;
  let answer: unknown;
  try {
    response = await fetch(url + path + (route.method === 'GET' ? queryOf(fields) : ''), {
      method: route.method,
      headers: {
        ...(hasBody && { 'Content-Type': 'application/json' }),
        ...(token && { Authorization: `Bearer ${token}` }),
      },
      body,
      signal: AbortSignal.timeout(ANSWER_LIMIT_MS),
    });
    answer = await bodyOf(response, COMMANDS[name].produces);
  } catch (error) {
    throw noAnswer(url, error);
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
