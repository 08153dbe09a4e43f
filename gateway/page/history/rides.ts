import { useContext, useEffect, useState } from 'preact/hooks';
import type { HoloseatError } from '../../client/browser.js';
import type { RidePage, RideSummary } from '../../protocol/commands/rides.js';
import { useTrusted } from '../state/access.js';
import { Showing } from '../state/query.js';
import { asRefusal } from '../state/task.js';
import { unit, useConnected } from '../state/unit.js';

const WEEKS = 12;
const PAGE_SIZE = 50;

/** Local midnight on the Monday of the week that was `weeksAgo`. */
function mondayOf(weeksAgo: number): Date {
  const now = new Date();
  return new Date(now.getFullYear(), now.getMonth(), now.getDate() - ((now.getDay() + 6) % 7) - 7 * weeksAgo);
}

const isSince = ({ startedAt }: RideSummary, day: Date): boolean => startedAt !== null && new Date(startedAt) >= day;

export interface Week {
  monday: Date;
  rides: RideSummary[];
}

/** Oldest first. */
export const weeksOf = (rides: RideSummary[]): Week[] =>
  Array.from({ length: WEEKS }, (_, index) => {
    const [monday, next] = [mondayOf(WEEKS - 1 - index), mondayOf(WEEKS - 2 - index)];
    return { monday, rides: rides.filter((ride) => isSince(ride, monday) && !isSince(ride, next)) };
  });

/** At least `count` rides, and all of the chart's weeks. */
async function fetchRides(count: number): Promise<RidePage> {
  const rides: RideSummary[] = [];
  for (let before: string | undefined; ;) {
    const page = await unit.call('get_rides', { before, limit: PAGE_SIZE });
    rides.push(...page.rides);
    const oldestDated = page.rides.findLast(({ startedAt }) => startedAt !== null);
    const mayHaveMoreWeeks = oldestDated !== undefined && isSince(oldestDated, mondayOf(WEEKS - 1));
    if (page.next === null || (rides.length >= count && !mayHaveMoreWeeks)) return { rides, next: page.next };
    before = page.next;
  }
}

/** Keeps the newest rides up to date while the tab shows. */
export function useRides(count: number): { data?: RidePage; error?: HoloseatError } {
  const [answer, setAnswer] = useState<{ data?: RidePage; error?: HoloseatError }>({});
  const [round, setRound] = useState(0);
  const showing = useContext(Showing);
  const connected = useConnected();
  useEffect(() => unit.on('changed', ({ what }) => what === 'rides' && setRound((last) => last + 1)), []);
  useEffect(() => {
    if (!showing) return;
    let wanted = true;
    fetchRides(count).then(
      (data) => wanted && setAnswer({ data }),
      (error: unknown) => wanted && setAnswer(({ data }) => ({ data, error: asRefusal(error) })),
    );
    return () => void (wanted = false);
  }, [count, round, showing, connected]);
  return answer;
}

/** A board has no clock, so a paired page tells it the time at each connection. */
export function useClockTelling(needed: boolean): void {
  const ready = [needed, useTrusted(), useConnected()].every(Boolean);
  useEffect(() => {
    // The rides stay undated if this fails, which the list shows.
    if (ready) unit.call('set_clock', { epochMs: Date.now() }).catch(() => {});
  }, [ready]);
}
