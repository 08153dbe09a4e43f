import type { HoloseatError } from '../../protocol/errors.js';

/** The gateway's one-line messages, as a sentence. */
export const sentence = (text: string): string =>
  text.charAt(0).toUpperCase() + text.slice(1) + (/[.!?]$/.test(text) ? '' : '.');

export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

export const timesATurn = (count: number): string => `${['once', 'twice'][count - 1] ?? `${count} times`} a turn`;

/** A refusal for a rider, who pairs through this page rather than the API. Beside its field it need not name it. */
export function explain({ message, details: { field } }: HoloseatError, { besideField = false } = {}): string {
  const text = message.replace(/: POST \/api\/pair .*$/, '. Pair this device under Set-up');
  if (!field || !text.startsWith(`${field} `)) return sentence(text);
  return besideField ? sentence(text.slice(field.length + 1)) : `${text}.`;
}

export function clockTime(ms: number): string {
  const seconds = Math.floor(ms / 1000);
  const two = (value: number): string => String(Math.floor(value) % 60).padStart(2, '0');
  const minutes = seconds < 3600 ? Math.floor(seconds / 60) : `${Math.floor(seconds / 3600)}:${two(seconds / 60)}`;
  return `${minutes}:${two(seconds)}`;
}
