import { HoloseatError } from '../protocol/errors.js';
import { parseJson } from '../protocol/validate.js';

function encodingOf(bytes: Uint8Array): 'utf-8' | 'utf-16le' | 'utf-16be' {
  const [first, second] = bytes;
  if (first === 0xff && second === 0xfe) return 'utf-16le';
  if (first === 0xfe && second === 0xff) return 'utf-16be';
  // Without a byte-order mark, UTF-16 shows in the zero half of the first character.
  if (first && second === 0) return 'utf-16le';
  if (first === 0 && second) return 'utf-16be';
  return 'utf-8';
}

/**
 * The text of a file as editors and spreadsheets save it, with `\n` line ends.
 * A legacy code page cannot be told from another, so it is refused unless only the file's ASCII matters (`lossy`).
 */
export function decodeText(bytes: Uint8Array, { lossy = false } = {}): string {
  const text = new TextDecoder(encodingOf(bytes))
    .decode(bytes)
    .replace(/^\uFEFF+/, '')
    .replace(/\r+\n|\r/g, '\n');
  const damaged = lossy ? -1 : text.indexOf('\uFFFD');
  if (damaged < 0) return text;
  const line = text.slice(0, damaged).split('\n').length;
  throw new HoloseatError('invalid', `line ${line} is neither UTF-8 nor UTF-16; save the file as UTF-8`);
}

/** The JSON in a file as editors save it. */
export const decodeJson = (bytes: Uint8Array, what = 'the file'): unknown => parseJson(decodeText(bytes), what);
