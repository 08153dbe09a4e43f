import { TransportError } from '../../../core/cycling/transport.js';
import { messageOf } from '../../../protocol/errors.js';

/** For the `catch` of an optional package's import. */
export const addonMissing =
  (name: string) =>
  (error: unknown): never => {
    const cause = messageOf(error).split('\n')[0];
    throw new TransportError('unavailable', `the ${name} add-on did not load (${cause}); run npm install again`);
  };
