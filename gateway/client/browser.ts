// `holoseat/client` in a browser.
import { hostNameFor } from '../protocol/discovery.js';
import { Holoseat, type ClientOptions } from './holoseat.js';
import { uploadUpdate as upload } from './upload.js';

export * from './exports.js';
export type { UploadOptions } from './upload.js';
export { Holoseat };

/** Sends an update bundle. */
export const uploadUpdate: typeof upload = async (target, ...rest) => {
  // Any call makes sure that the address is still this unit's.
  if (target instanceof Holoseat && target.id) await target.call('get_access');
  return upload(target, ...rest);
};

/** Connects to `address`. A browser cannot search the LAN, so the default is holoseat.local. */
export const connect = (address = hostNameFor(1), options?: ClientOptions): Promise<Holoseat> =>
  new Holoseat(address, options).connect();
