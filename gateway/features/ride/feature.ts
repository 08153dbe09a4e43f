import { join } from 'node:path';
import { failures, type Feature } from '../../controller/feature.js';
import { verdictOn } from '../../controller/health.js';
import { Queue } from '../../platform/queue.js';
import type { rideCommands } from '../../protocol/commands/rides.js';
import type { GatewayEvent } from '../../protocol/events.js';
import { Archive } from './archive.js';
import { Calendar } from './calendar.js';
import { csvOf } from './csv.js';
import { fitOf } from './fit.js';
import type { StoredRide } from './format.js';
import { History, summaryOf } from './history.js';
import { RideLog } from './live.js';

/**
 * The dot keeps it out of the launcher's `*`, with which every release's launcher copies the data folder before an
 * update's trial, and empties it on a rollback.
 */
const FOLDER = '.rides';
const PAGE_SIZE = 20;

type Names = 'get_ride' | 'reset_ride' | keyof typeof rideCommands;
type Needs = { options: { dataDir: string; simulate: boolean } };

/** The present ride, and those before it. */
export const ride: Feature<Names, Needs> = {
  start({ controller, bus, options }) {
    const log = new RideLog();
    const calendar = new Calendar({ hasTrueClock: options.simulate });
    const archive = new Archive(join(options.dataDir, FOLDER));
    const history = new History(archive, calendar, (what) => bus.emit('changed', { what }));

    function record(cadenceRpm: number): void {
      log.record(performance.now(), cadenceRpm);
      history.record(cadenceRpm);
    }
    record(controller.motion.cadenceRpm);
    function follow({ event_name, data }: GatewayEvent): void {
      if (event_name === 'cadence') record(data.cadence);
      if (event_name === 'bike') history.measure(data);
    }
    bus.present(['bike']).forEach(follow);
    const stopListening = bus.listen(follow);

    // One at a time, so that many downloads take no more memory than one.
    const readers = new Queue();
    const withRide = <T>(id: string, use: (ride: StoredRide) => T | Promise<T>): Promise<T> =>
      readers.add(async () => use(await history.read(id)));

    return {
      handlers: {
        get_ride: () => log.summary(performance.now()),
        async reset_ride(_, { role }) {
          log.reset(performance.now());
          const anew = log.summary(performance.now());
          await (role === 'trusted' ? history.endRide() : history.endRideForGuest());
          return anew;
        },
        get_rides: ({ before, limit = PAGE_SIZE }) => history.list(limit, before),
        get_past_ride: ({ id }) =>
          withRide(id, ({ rpm, watts, heartRateBpm, ...facts }) => ({
            ...summaryOf(id, facts),
            cadence: rpm,
            ...(watts && { watts }),
            ...(heartRateBpm && { heartRateBpm }),
          })),
        get_ride_fit: ({ id }) => withRide(id, fitOf),
        get_ride_csv: ({ id }) => withRide(id, csvOf),
        async delete_ride({ id }) {
          await history.delete(id);
          return { id };
        },
        async set_clock({ epochMs }) {
          calendar.tell(epochMs);
          await history.dateRides();
          return { source: (await calendar.trustsSystem()) ? 'system' : 'caller' };
        },
      },
      verdicts() {
        void history.checkRoom();
        return { history: verdictOn(history.problem ? [history.problem] : []) };
      },
      stop() {
        stopListening();
        return history.stop();
      },
    };
  },
  check: (health) => failures('history', health.history),
};
