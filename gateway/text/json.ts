import { parseJson } from '../protocol/validate.js';
import { decodeText } from './decode.js';

/** The JSON in a file as editors save it. */
export const decodeJson = (bytes: Uint8Array, what = 'the file'): unknown => parseJson(decodeText(bytes), what);
