import * as z from 'zod/mini';
import { HoloseatError, messageOf } from './errors.js';

export const wholeNumber = (low: number, high: number): z.ZodMiniNumberFormat => z.int().check(z.gte(low), z.lte(high));

/** A schema that first brings other spellings of a value into its own form. */
export const lenient = <S extends z.ZodMiniType>(
  tidy: (value: unknown) => unknown,
  schema: S,
): z.ZodMiniType<z.output<S>, z.input<S>> =>
  // Typed by the schema's own form, which is the one that typed callers should write.
  z.pipe(z.transform(tidy), schema as z.ZodMiniType) as z.ZodMiniType<z.output<S>, z.input<S>>;

export const lowerCase = (value: unknown): unknown => (typeof value === 'string' ? value.toLowerCase() : value);

export const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

const BOOLEANS = new Map<unknown, boolean>([
  ['true', true],
  ['1', true],
  [1, true],
  ['false', false],
  ['0', false],
  [0, false],
]);
export const looseBoolean = lenient((value) => BOOLEANS.get(lowerCase(value)) ?? value, z.boolean());

/** A name that someone typed: any printable text. */
export const label = z.string().check(
  z.minLength(1),
  z.maxLength(100),
  z.refine((text) => !/[\p{Cc}\p{Cs}]/u.test(text), 'must not contain control characters'),
);

const TYPE_NAMES: Readonly<Record<string, string>> = {
  int: 'a whole number',
  number: 'a number',
  string: 'text',
  boolean: 'true or false',
  array: 'a list',
};

function shown(value: unknown): string {
  if (typeof value === 'object' && value !== null) return Array.isArray(value) ? 'a list' : 'an object';
  return typeof value === 'string' ? JSON.stringify(value.slice(0, 40)) : String(value);
}

function bound(origin: string, words: string, limit: number | bigint, input: unknown): string {
  if (origin !== 'string' && origin !== 'array') return `must be ${words} ${limit}, not ${shown(input)}`;
  if (words === 'at least' && limit === 1) return 'must not be empty';
  return `must have ${words} ${limit} ${origin === 'string' ? 'characters' : 'entries'}`;
}

function explain(issue: z.core.$ZodRawIssue): string {
  if (issue.code === 'unrecognized_keys') return 'is not a known field; check its spelling and letter case';
  if (issue.input === undefined) return 'is missing';
  switch (issue.code) {
    case 'invalid_type':
      return `must be ${TYPE_NAMES[issue.expected] ?? 'an object'}, not ${shown(issue.input)}`;
    case 'invalid_value':
      return `must be ${issue.values.map(shown).join(' or ')}, not ${shown(issue.input)}`;
    case 'too_big':
      return bound(issue.origin, 'at most', issue.maximum, issue.input);
    case 'too_small':
      return bound(issue.origin, 'at least', issue.minimum, issue.input);
    default:
      return `cannot be ${shown(issue.input)}`;
  }
}

export const fieldName = (path: readonly PropertyKey[]): string =>
  path.map((part, i) => (typeof part === 'number' ? `[${part}]` : `${i ? '.' : ''}${String(part)}`)).join('');

export const invalidField = (field: string, problem: string): HoloseatError =>
  new HoloseatError('invalid', `${field} ${problem}`, { field });

/** The checked value, or an error that names the first field at fault. `whole` names the value itself. */
export function validate<S extends z.ZodMiniType>(schema: S, value: unknown, whole = 'data'): z.output<S> {
  const result = z.safeParse(schema, value, { error: explain });
  if (result.success) return result.data;
  const [issue] = result.error.issues as [z.core.$ZodIssue];
  const path = issue.code === 'unrecognized_keys' ? [...issue.path, ...issue.keys.slice(0, 1)] : issue.path;
  throw invalidField(fieldName(path) || whole, issue.message);
}

function meetsBadToken(text: string): boolean {
  try {
    JSON.parse(text);
    return false;
  } catch (error) {
    return messageOf(error).startsWith('Unexpected token');
  }
}

/** V8 gives no position for an unexpected token, so that is found as the shortest beginning that fails alike. */
function faultPosition(text: string, message: string): number | undefined {
  const given = /JSON at position (\d+)/.exec(message)?.[1];
  if (given) return Number(given);
  // Other browsers' engines have words of their own.
  if (!message.startsWith('Unexpected ')) return undefined;
  let [good, bad] = [0, text.trimEnd().length];
  while (bad - good > 1) {
    const middle = (good + bad) >> 1;
    if (meetsBadToken(text.slice(0, middle))) bad = middle;
    else good = middle;
  }
  return good;
}

/** Parses JSON; the error names `what` and, where it can be told, the line. */
export function parseJson(text: string, what: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    const message = messageOf(error);
    const position = faultPosition(text, message);
    const line = position === undefined ? '' : ` at line ${text.slice(0, position).split('\n').length}`;
    const cause = message.replace(/ is not valid JSON$/, '').replace(/[\s\p{Cc}]+/gu, ' ');
    throw new HoloseatError('invalid', `${what} is not valid JSON${line} (${cause})`);
  }
}
