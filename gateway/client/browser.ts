// `holoseat/client` in a browser.
import { hostNameFor } from '../protocol/discovery.js';
import { Holoseat, type ClientOptions } from './holoseat.js';

export * from './exports.js';
export { uploadUpdate, type UploadOptions } from './upload.js';
export { Holoseat };

/** Connects to `address`. A browser cannot search the LAN, so the default is holoseat.local. */
export const connect = (address = hostNameFor(1), options?: ClientOptions): Promise<Holoseat> =>
  new Holoseat(address, options).connect();
