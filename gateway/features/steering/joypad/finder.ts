import { cleanName } from '../../../platform/names.js';
import { HoloseatError, messageOf } from '../../../protocol/errors.js';
import { type Driver, KEYBOARD_APPLICATIONS, PAD_APPLICATIONS, PadDecoder } from './decoder.js';
import type { HidBus, HidEntry } from './hidraw.js';
import { identify, type KnownPad } from './known-pads.js';
import { usageOf } from './usages.js';

/** The Feather's default USB id, and the one registered to Holoseat. */
const OWN_IDS = ['239a:800c', '1209:b058'];

const idOf = ({ vendorId, productId }: HidEntry): string =>
  [vendorId, productId].map((id) => id.toString(16).padStart(4, '0')).join(':');
const isOneOf = (applications: number[], { usagePage = 0, usage = 0 }: HidEntry): boolean =>
  applications.includes(usageOf(usagePage, usage));
const nameOf = (entry: HidEntry): string => cleanName(entry.product ?? '') || `pad ${idOf(entry)}`;

export interface FoundPad {
  name: string;
  path: string;
  known: KnownPad | undefined;
  driver: Driver;
}

/** Calls `open` on each pad that may be read until one opens. Otherwise the error says why each was passed over. */
export async function openFirstPad<T>(bus: HidBus, open: (pad: FoundPad) => Promise<T>): Promise<T> {
  const entries = await bus.list();
  const refusals = new Set<string>();
  for (const entry of entries) {
    if (!entry.path || !isOneOf(PAD_APPLICATIONS, entry)) continue;
    try {
      refuseUnsafe(entry, entries);
      const descriptor = await bus.descriptor(entry.path);
      const known = identify(idOf(entry), descriptor);
      // This refuses keys in the descriptor, so it is done for a pad with a driver of its own too.
      const decoder = PadDecoder.from(descriptor);
      return await open({
        name: nameOf(entry),
        path: entry.path,
        known,
        driver: known?.driver?.(descriptor) ?? decoder,
      });
    } catch (error) {
      refusals.add(`"${nameOf(entry)}" is not used: ${messageOf(error)}`);
    }
  }
  const cause = [...refusals].join('; ') || 'no pad is plugged in';
  throw new HoloseatError('unavailable', `${cause}; plug in a USB HID pad (Xbox pads are not HID)`);
}

function refuseUnsafe(pad: HidEntry, all: HidEntry[]): void {
  // Reading our own output back would hold it for ever.
  if (OWN_IDS.includes(idOf(pad)) || /holoseat/i.test(pad.product ?? '')) {
    throw new HoloseatError('forbidden', "it is a Holoseat's own output");
  }
  // The keyboard may be another interface of the same device, with a descriptor of its own.
  if (all.some((other) => idOf(other) === idOf(pad) && isOneOf(KEYBOARD_APPLICATIONS, other))) {
    throw new HoloseatError('forbidden', 'it is also a keyboard');
  }
}
