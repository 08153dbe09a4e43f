// GET /client.js: the browser's client, whose default address is the unit that served it.
import { Holoseat as BrowserHoloseat, type ClientOptions } from './browser.js';

export * from './browser.js';

const OWN_UNIT = new URL(import.meta.url).origin;

export class Holoseat extends BrowserHoloseat {
  constructor(address = OWN_UNIT, options?: ClientOptions) {
    super(address, options);
  }
}

export const connect = (address?: string, options?: ClientOptions): Promise<Holoseat> =>
  new Holoseat(address, options).connect();
