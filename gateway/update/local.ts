import { errnoOf, HoloseatError } from '../protocol/errors.js';
import { causeOf } from './files.js';
import { layoutOf } from './layout.js';
import { RemoteUpdater } from './remote.js';

/** This machine's root service, as the gateway reaches it. */
export const localUpdater = new RemoteUpdater({ socketPath: layoutOf().socket }, (error) =>
  errnoOf(error) === 'ENOENT'
    ? new HoloseatError('unsupported', 'this machine has no updater; it comes with the image and with scripts/install')
    : new HoloseatError(
        'unavailable',
        `the updater does not answer: ${causeOf(error)}; see "journalctl -u holoseat-update"`,
      ),
);
