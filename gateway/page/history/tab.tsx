import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { PastRide, RideSummary } from '../../protocol/commands/rides.js';
import { useTrusted } from '../state/access.js';
import { useQuery } from '../state/query.js';
import { useTask } from '../state/task.js';
import { unit } from '../state/unit.js';
import { Button } from '../ui/buttons.js';
import { Card, Facts } from '../ui/card.js';
import { download } from '../ui/download.js';
import { Problem } from '../ui/form.js';
import { clockTime, counted } from '../ui/words.js';
import { CadencePlot, Weeks } from './charts.js';
import { useRides } from './rides.js';

const SHOWN_AT_ONCE = 10;

const titleOf = ({ id, startedAt }: RideSummary): string =>
  startedAt === null
    ? `Ride ${parseInt(id, 10)}, date unknown`
    : new Date(startedAt).toLocaleString([], { dateStyle: 'medium', timeStyle: 'short' });

/** Means while pedalling, as in the FIT file. */
function Measured({ cadence, watts, heartRateBpm }: PastRide): VNode | null {
  const means = Object.entries({ 'Average watts': watts, 'Average heart rate': heartRateBpm }).flatMap(
    ([name, series = []]) => {
      const known = series.filter((value, second): value is number => value !== null && cadence[second] !== 0);
      return known.length > 0 ? [[name, Math.round(known.reduce((a, b) => a + b) / known.length)] as const] : [];
    },
  );
  return means.length > 0 ? <Facts look="standing" facts={Object.fromEntries(means)} /> : null;
}

function Details({ id, startedAt }: RideSummary): VNode {
  const [ride, setRide] = useState<PastRide>();
  const task = useTask();
  useEffect(() => task.run(() => unit.call('get_past_ride', { id }).then(setRide)), [id]);
  const saveFit = async (): Promise<void> =>
    download(`holoseat-${id}.fit`, 'application/vnd.ant.fit', await unit.call('get_ride_fit', { id }));
  const saveCsv = async (): Promise<void> =>
    download(`holoseat-${id}.csv`, 'text/csv', await unit.call('get_ride_csv', { id }));
  return (
    <div class="stack details">
      {ride && <CadencePlot cadence={ride.cadence} />}
      {ride && <Measured {...ride} />}
      {startedAt === null && <small>The Holoseat did not know the time, so the files have no date either.</small>}
      <div class="row">
        <Button onPress={() => task.run(saveFit)}>Download FIT</Button>
        <Button onPress={() => task.run(saveCsv)}>Download CSV</Button>
        <Button look="quiet" confirm="Really delete?" onPress={() => task.run(() => unit.call('delete_ride', { id }))}>
          Delete
        </Button>
      </div>
      <Problem error={task.error} />
    </div>
  );
}

function Rides(): VNode {
  const [count, setCount] = useState(SHOWN_AT_ONCE);
  const [openId, setOpenId] = useState<string>();
  const { data, error } = useRides(count);
  const [moving, setMoving] = useState(false);
  useEffect(() => unit.on('cadence', ({ cadence }) => setMoving(cadence !== 0)), []);
  const present = useQuery('get_ride', {
    changed: 'rides',
    follows: moving,
    againMs: () => (moving ? 5000 : undefined),
  });
  const task = useTask();
  const rides = data?.rides ?? [];
  const end = (): void => task.run(() => unit.call('reset_ride').then(present.refresh));
  // Its five minutes of cadence are all zero just when rest has ended it.
  const isUnderWay = present.data && present.data.movingMs >= 60_000 && present.data.history.some(Boolean);
  return (
    <>
      <Weeks rides={rides} />
      <Card title="Rides" corner={isUnderWay && <Button onPress={end}>End this ride</Button>} wide>
        {data && (isUnderWay || rides.length === 0) && (
          <p>A ride with a minute of pedalling shows here once it has ended. Five minutes of rest end it.</p>
        )}
        <ul class="list rides">
          {rides.slice(0, count).map((ride) => (
            <li key={ride.id}>
              <button
                type="button"
                aria-expanded={ride.id === openId}
                onClick={() => setOpenId(ride.id === openId ? undefined : ride.id)}
              >
                <strong>{titleOf(ride)}</strong>{' '}
                <span>
                  {clockTime(ride.movingMs)} · {counted(ride.turns, 'turn')} · {ride.averageRpm} rpm
                </span>
              </button>
              {ride.id === openId && <Details {...ride} />}
            </li>
          ))}
        </ul>
        {(rides.length > count || data?.next) && (
          <div>
            <Button onPress={() => setCount(count * 2)}>Show older rides</Button>
          </div>
        )}
        <Problem error={error ?? task.error} />
      </Card>
    </>
  );
}

export const HistoryTab = (): VNode =>
  useTrusted() ? (
    <Rides />
  ) : (
    <Card title="Rides" wide>
      <p>
        Only paired devices see the rides. Pair this one under <a href="#setup">Set-up</a>.
      </p>
    </Card>
  );
