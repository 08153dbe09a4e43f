import { decodeJson } from '../../platform/text.js';
import { profileIn, type Configuration } from '../../protocol/configuration.js';
import { HoloseatError, messageOf } from '../../protocol/errors.js';
import { download } from '../ui/download.js';

/** Far above any profile. It keeps a film chosen by mistake from being read into memory. */
const MAX_FILE_BYTES = 2 ** 20;

export function exportProfile(configuration: Configuration): void {
  const stem = configuration.name.replace(/[^\p{L}\p{N}]+/gu, '-').replace(/^-|-$/g, '') || 'profile';
  download(`${stem}.json`, 'application/json', `${JSON.stringify(configuration, null, 2)}\n`);
}

export async function readProfile(file: File): Promise<Configuration> {
  try {
    if (file.size > MAX_FILE_BYTES) throw new Error('it is too large to be a profile; choose an exported .json file');
    return profileIn(decodeJson(new Uint8Array(await file.arrayBuffer()), 'it'));
  } catch (error) {
    throw new HoloseatError('invalid', `cannot import ${file.name}: ${messageOf(error)}`);
  }
}
