// Which control is which is taken from SDL's controller database and its HIDAPI drivers.
import { HoloseatError } from '../../../protocol/errors.js';
import { placesOf } from './controls.js';
import { type Driver, PadDecoder } from './decoder.js';
import { parseDescriptor } from './descriptor.js';
import { dualShock3 } from './dualshock3.js';
import type { Wiring } from './layout.js';
import { SwitchPro } from './switch-pro.js';

export interface KnownPad extends Wiring {
  model: string;
  /** Only for a pad that its descriptor does not tell enough about. */
  driver?(descriptor: Buffer): Driver;
}

type Kind = Omit<KnownPad, 'model'>;

const SHORT_NAMES: Readonly<Record<string, string>> = {
  ...{ S: 'south', E: 'east', W: 'west', N: 'north' },
  ...{ L1: 'left_shoulder', L2: 'left_trigger', L3: 'left_stick_click' },
  ...{ R1: 'right_shoulder', R2: 'right_trigger', R3: 'right_stick_click' },
};

/** `buttons` names the place of each button from HID usage 1 on, with a dash for one that has none. */
const kind = (buttons: string, more?: Partial<Kind>): Kind => ({
  places: placesOf(buttons.split(' ').map((name) => (name === '-' ? undefined : (SHORT_NAMES[name] ?? name)))),
  rightStick: ['z', 'rz'],
  ...more,
});

const NO_STICKS = { rightStick: undefined };
const ANALOG = { triggers: ['brake', 'accelerator'] } as const;

const PLAYSTATION = kind('W S E N L1 R1 L2 R2 back start L3 R3 guide');
const SONY: Kind = { ...PLAYSTATION, triggers: ['rx', 'ry'] };
const SONY_ADAPTER: Kind = {
  ...SONY,
  driver(descriptor) {
    const pad = PadDecoder.from(descriptor);
    // The adapter goes on reporting with no pad linked to it, and says so in this bit.
    return { decode: (report) => ((report[31] ?? 0) & 0x04 ? undefined : pad.decode(report)) };
  },
};
const DUALSHOCK_3 = kind('back L3 R3 start dpad_up dpad_right dpad_down dpad_left L2 R2 L1 R1 N E S W guide', {
  ...ANALOG,
  driver: dualShock3,
});
const SWITCH_PRO = kind('S E W N L1 R1 L2 R2 back start L3 R3 guide', { driver: () => new SwitchPro() });
const EIGHT_BIT_DO = kind('E S guide N W - L1 R1 L2 R2 back start guide L3 R3');
const ANDROID = kind('S E - W N - L1 R1 - - back start guide L3 R3', ANALOG);

const PADS: [model: string, kind: Kind, ids: string][] = [
  ['DualShock 3', DUALSHOCK_3, '054c:0268'],
  ['DualShock 4', SONY, '054c:05c4 054c:09cc'],
  ['DualShock 4 wireless adapter', SONY_ADAPTER, '054c:0ba0'],
  ['DualSense', SONY, '054c:0ce6'],
  ['DualSense Edge', SONY, '054c:0df2'],
  ['PlayStation Classic pad', kind('N E S W L2 R2 L1 R1 back start', NO_STICKS), '054c:0cda'],
  ['Switch Pro Controller', SWITCH_PRO, '057e:2009'],
  ['HORI pad for Switch', PLAYSTATION, '0f0d:0092 0f0d:00c1'],
  ['PDP pad for Switch', PLAYSTATION, '0e6f:0180 0e6f:0181 0e6f:0184 0e6f:0185 0e6f:0187 0e6f:0188'],
  ['PowerA pad for Switch', PLAYSTATION, '20d6:a711 20d6:a712 20d6:a713 20d6:a714 20d6:a715 20d6:a716'],
  ['Logitech F310 or Dual Action', PLAYSTATION, '046d:c216'],
  ['Logitech F510 or RumblePad 2', PLAYSTATION, '046d:c218'],
  ['Logitech F710 or Cordless RumblePad 2', PLAYSTATION, '046d:c219'],
  ['8BitDo SF30 Pro', EIGHT_BIT_DO, '2dc8:6000 2dc8:6100'],
  ['8BitDo SN30 Pro', EIGHT_BIT_DO, '2dc8:6001 2dc8:6101'],
  ['8BitDo SN30 Pro+', EIGHT_BIT_DO, '2dc8:6002 2dc8:6102'],
  ['8BitDo Pro 2', kind('E S - N W - L1 R1 L2 R2 back start guide L3 R3', ANALOG), '2dc8:6003 2dc8:6006'],
  ['8BitDo FC30 Pro or N30 Pro', EIGHT_BIT_DO, '2dc8:9000 2dc8:9001 2dc8:9015'],
  ['8BitDo SN30 or Zero 2', { ...EIGHT_BIT_DO, ...NO_STICKS }, '2dc8:9012 2dc8:9018'],
  ['Stadia Controller', ANDROID, '18d1:9400'],
  ['Xbox Series pad', ANDROID, '045e:0b13'],
  ['DragonRise pad', kind('N E S W L1 R1 L2 R2 back start L3 R3'), '0079:0006'],
];

export const KNOWN_PADS: ReadonlyMap<string, KnownPad> = new Map(
  PADS.flatMap(([model, pad, ids]) => ids.split(' ').map((id) => [id, { model, ...pad }] as const)),
);

const NINTENDO = '057e:';
/** The state, and the answers to two kinds of command. */
const SWITCH_REPORTS = [0x30, 0x21, 0x81];

/** Gives nothing for a pad that is to be read by its descriptor alone, and throws for one that would be misread. */
export function identify(id: string, descriptor: Buffer): KnownPad | undefined {
  const known = KNOWN_PADS.get(id);
  if (known) return known;
  const { reportIds } = parseDescriptor(descriptor);
  if (id.startsWith(NINTENDO) || SWITCH_REPORTS.every((report) => reportIds.includes(report))) {
    const reason = "it speaks Nintendo's own protocol, in which only the Switch Pro Controller can be read";
    throw new HoloseatError('unsupported', reason);
  }
  return undefined;
}
