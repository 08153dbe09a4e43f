// The rules for a change of the sensor's kind or pins.
import type { SensorSettings, Wiring } from '../../protocol/commands/sensor.js';
import { HoloseatError } from '../../protocol/errors.js';
import { invalidField } from '../../protocol/validate.js';
import { isPinName } from '../../sources/gpio/pins.js';
import { isSamePin, whyReserved, type Board } from './board-pins.js';
import type { SensorChange } from './choice.js';

const PINS = ['speedPin', 'directionPin'] as const;
const FIELDS = [...PINS, 'kind'] as const;

const changedIn = (former: Wiring, next: Wiring): (keyof Wiring)[] =>
  FIELDS.filter((field) => former[field] !== next[field]);

export const needsOtherSensor = (former: Wiring, next: Wiring): boolean =>
  changedIn(former, next).some((field) => field !== 'directionPin' || next.kind !== 'reed');

/** A guest may send back what it read, as a program does that edits the rest. */
export function refuseGuestsChoice(former: SensorSettings, change: SensorChange): void {
  const next = { ...former, ...change };
  const field = [...FIELDS, 'device' as const].find((each) => next[each] !== undefined && former[each] !== next[each]);
  if (!field) return;
  const howToPair = 'POST /api/pair {"name":"…"}, hold the Enable button for 3 s, then send the token';
  const problem = `changing the sensor's kind, pins or device needs pairing: ${howToPair}`;
  throw new HoloseatError('forbidden', problem, { field });
}

/** Refuses what can be told without touching a pin. The pins in use stand, since a flag or the file may give any. */
export function checkWiring(former: Wiring, next: Wiring, readBoard: () => Board): void {
  const changed = changedIn(former, next);
  if (changed.length === 0) return;
  const board = readBoard();
  const { kind, speedPin, directionPin } = next;
  if (kind === 'tle4966' && directionPin === 'none') {
    throw invalidField('directionPin', 'cannot be none for a TLE4966; name its pin, or choose a reed switch');
  }
  for (const field of PINS.filter((each) => changed.includes(each))) {
    const pin = next[field];
    if (field === 'directionPin' && pin === 'none') continue;
    if (!isPinName(pin))
      throw invalidField(field, `must be like PG13, chip-label:17 or 205, not ${JSON.stringify(pin)}`);
    const reason = whyReserved(pin, board);
    if (reason) throw invalidField(field, `cannot be ${pin}: ${reason}; choose another pin`);
  }
  if (kind === 'tle4966' && isSamePin(speedPin, directionPin, board)) {
    const field = changed.includes('speedPin') ? 'speedPin' : 'directionPin';
    throw invalidField(field, `cannot be ${next[field]}: speed and direction each need a pin of their own`);
  }
}

/** A sensor's `problem` begins with the pin that it is about. */
export function pinFailure(problem: string): HoloseatError {
  const field = problem.startsWith('direction pin') ? 'directionPin' : 'speedPin';
  return new HoloseatError('invalid', `${problem}. The former setting stays`, { field });
}

/** The parts of `next` that `change` decided. A direction pin decides the kind too. */
export function chosenIn(change: Partial<Wiring>, { kind, speedPin, directionPin }: Wiring): Partial<Wiring> {
  return {
    ...((change.kind ?? change.directionPin) !== undefined && { kind }),
    ...(change.speedPin !== undefined && { speedPin }),
    ...(change.directionPin !== undefined && { directionPin }),
  };
}
