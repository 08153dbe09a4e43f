import type { Input, Output } from '../protocol/commands/index.js';
import { MAX_SYSTEM_BYTES } from '../protocol/commands/update.js';
import { HoloseatError } from '../protocol/errors.js';
import { refusalIn, type Target } from './requests.js';

export type UploadOptions = Input<'install_update'> & {
  /** Is told the share sent so far, from 0 to 1. */
  onProgress?: (share: number) => void;
};

/** Sends an update bundle from a browser. It takes XMLHttpRequest, since `fetch` does not tell its progress. */
export function uploadUpdate(
  { url, token }: Target,
  bundle: Blob,
  { onProgress, ...overrides }: UploadOptions = {},
): Promise<Output<'install_update'>> {
  return new Promise((resolve, reject) => {
    // The unit would hang up on it, which a browser reports as a network error.
    if (bundle.size > MAX_SYSTEM_BYTES) {
      throw new HoloseatError('too_large', `a bundle is at most ${MAX_SYSTEM_BYTES / 2 ** 20} MiB; check the file`);
    }
    const query = new URLSearchParams(Object.entries(overrides).map(([name, on]) => [name, String(on ?? false)]));
    const request = new XMLHttpRequest();
    request.open('POST', `${url}/api/update?${query.toString()}`);
    request.responseType = 'json';
    request.setRequestHeader('Content-Type', 'application/octet-stream');
    if (token) request.setRequestHeader('Authorization', `Bearer ${token}`);
    request.upload.onprogress = ({ loaded, total }) => onProgress?.(total ? loaded / total : 1);
    request.onerror = () => reject(new HoloseatError('unavailable', `the upload to ${url} was cut off; try again`));
    request.onload = () => {
      if (request.status === 202) resolve(request.response as Output<'install_update'>);
      else reject(refusalIn(url, request.status, request.response, request.getResponseHeader('Retry-After')));
    };
    request.send(bundle);
  });
}
