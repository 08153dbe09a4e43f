import { type ButtonPlaces, type Controls, PLACES, UNTOUCHED } from './controls.js';
import type { PadAxis, Reading } from './decoder.js';
import { LOOSE_AXES, type LooseAxis, RestFinder, type Zone } from './rest.js';

/** Where a kind of pad has its controls. */
export interface Wiring {
  places: ButtonPlaces;
  /** If left out, the right stick and the triggers are told apart by where they rest. */
  rightStick?: readonly [LooseAxis, LooseAxis];
  /** The analog ones, left and right. */
  triggers?: readonly [PadAxis, PadAxis];
}

type Axes = Reading['axes'];
type RightSide = Record<'rx' | 'ry' | 'z' | 'rz', number>;

const PEDALS = ['brake', 'accelerator'] as const;
const pulled = (value = -1): number => (value + 1) / 2;

function wiredAxes(axes: Axes, [x, y]: readonly [LooseAxis, LooseAxis], triggers?: Wiring['triggers']): RightSide {
  const [left, right] = triggers?.map((axis) => axes[axis]) ?? [];
  return { rx: axes[x] ?? 0, ry: axes[y] ?? 0, z: pulled(left), rz: pulled(right) };
}

/** The axes that rest between their ends make the right stick, and those left over are the triggers. */
function axesByRest(axes: Axes, rest: ReadonlyMap<LooseAxis, Zone>): RightSide {
  const centred = [...rest.keys()].filter((axis) => rest.get(axis) === 'centre' || rest.get(axis) === 'between');
  const stick: LooseAxis[] = centred.includes('rx') && centred.includes('ry') ? ['rx', 'ry'] : centred.slice(0, 2);
  const others = [...rest.keys()].filter((axis) => !stick.includes(axis));
  const travel = (axis: LooseAxis | undefined): number => {
    if (!axis) return 0;
    const value = axes[axis] ?? 0;
    if (rest.get(axis) === 'low') return pulled(value);
    if (rest.get(axis) !== 'high') return Math.max(0, value);
    // A wheel's pedals rest there. On a pad with all four axes it is a held trigger, and its release is no press.
    return rest.size < LOOSE_AXES.length ? pulled(-value) : 0;
  };
  const [rx = 0, ry = 0] = stick.map((axis) => axes[axis]);
  const [first, last] = [others[0], others.at(-1)];
  if (!first || first !== last) return { rx, ry, z: travel(first), rz: travel(last) };
  // One axis that rests in the middle carries both triggers, one each way.
  if (centred.includes(first)) return { rx, ry, z: travel(first), rz: Math.max(0, -(axes[first] ?? 0)) };
  return first === 'z' || first === 'rx' ? { rx, ry, z: travel(first), rz: 0 } : { rx, ry, z: 0, rz: travel(first) };
}

/** Puts one pad's readings into the Feather's layout. */
export class Layout {
  private readonly rest: RestFinder;
  private started = false;

  /** `onChange` tells that the last reading is to be arranged afresh. */
  constructor(
    private readonly wiring: Wiring | undefined,
    onChange: () => void,
  ) {
    this.rest = new RestFinder(onChange);
  }

  arrange({ buttons, dpad, axes }: Reading): Controls {
    // A pad that is still starting may send all zeros, which would read as both sticks in their corner.
    const values = Object.values(axes);
    this.started ||= values.length < 4 || values.some((value) => value !== -1);
    if (!this.started) return UNTOUCHED;

    const arranged = { buttons, dpad, axes: { x: axes.x ?? 0, y: axes.y ?? 0, ...this.rightSide(axes) } };
    for (const [name, bits] of this.wiring?.places ?? []) {
      const place = PLACES.get(name);
      if (!place || !(buttons & bits)) continue;
      // An analog trigger's button goes down early in its travel, so it counts only while the axis says nothing.
      if ('axis' in place) arranged.axes[place.axis] ||= 1;
      else arranged.dpad |= place.bit;
    }
    return arranged;
  }

  pause(): void {
    this.rest.pause();
  }

  private rightSide(axes: Axes): RightSide {
    const loose = LOOSE_AXES.filter((axis) => axis in axes);
    const { rightStick, triggers } = this.wiring ?? {};
    // Some makers move the axes from one firmware to the next, under the same id.
    const isAsWired =
      rightStick?.every((axis) => axis in axes) &&
      loose.every((axis) => rightStick.includes(axis) || triggers?.includes(axis));
    if (rightStick && isAsWired) return wiredAxes(axes, rightStick, triggers);

    const [x, y] = loose;
    const triggersAreNamed = PEDALS.every((axis) => axis in axes);
    if (triggersAreNamed && x && y && loose.length === 2) return wiredAxes(axes, [x, y], PEDALS);

    const found = axesByRest(axes, this.rest.observe(axes));
    return { ...found, z: pulled(axes.brake) || found.z, rz: pulled(axes.accelerator) || found.rz };
  }
}
