import { homedir } from 'node:os';
import { join } from 'node:path';
import * as z from 'zod/mini';
import { accessModeSchema } from '../protocol/commands/pairing.js';
import type { AccessOptions } from '../api/access/settings.js';
import { pulsesPerTurnSchema } from '../protocol/commands/sensor.js';
import { lenient, looseBoolean, lowerCase, wholeNumber } from '../protocol/validate.js';
import { isPinName } from '../sources/gpio/pins.js';

export const DEFAULT_PULSES_PER_TURN = 18;

const text = z.string().check(z.minLength(1));
const number = <S extends z.ZodMiniType>(schema: S): z.ZodMiniType<z.output<S>, z.input<S>> =>
  lenient((value) => (typeof value === 'string' && /^-?[\d.]+$/.test(value) ? Number(value) : value), schema);
const none = (value: unknown): unknown => (lowerCase(value) === 'none' ? 'none' : value);
const pin = (orNone: boolean): z.ZodMiniType<string, string> =>
  lenient(
    (value) => (typeof value === 'number' ? String(value) : none(value)),
    z.string().check(
      z.refine((name) => isPinName(name) || (orNone && name === 'none'), {
        error: ({ input }) =>
          `must be like PG13, chip-label:17 or 205${orNone ? ', or none' : ''}, not ${JSON.stringify(input)}`,
      }),
    ),
  );

/** What the flags and the config file can each set. */
export const optionsSchema = z.partial(
  z.strictObject({
    host: text,
    port: number(wholeNumber(0, 65_535)),
    dataDir: text,
    simulate: looseBoolean,
    feather: lenient(none, text),
    gpio: lenient(lowerCase, z.enum(['onoff', 'chardev'])),
    speedPin: pin(false),
    directionPin: pin(true),
    pulsesPerTurn: number(pulsesPerTurnSchema),
    invertDirection: looseBoolean,
    hspPort: text,
    access: accessModeSchema,
    hostNames: z.array(text),
    debug: looseBoolean,
  }),
);
export type GivenOptions = z.output<typeof optionsSchema>;

type SensorOptions = Pick<GivenOptions, 'pulsesPerTurn' | 'invertDirection'>;
/** A `directionPin` of `none` is a reed switch. */
export type PinOptions = Required<Pick<GivenOptions, 'speedPin' | 'directionPin'>>;

export interface Options extends Required<Omit<GivenOptions, 'feather' | 'gpio' | 'hspPort' | keyof SensorOptions>> {
  /** A path, `none`, or undefined for the simulator's. */
  feather: string | undefined;
  /** The pin driver. Without one it is onoff, or chardev where the kernel has no sysfs GPIO. */
  gpio?: GivenOptions['gpio'];
  hspPort?: string;
  /** `access` came from the flag, which wins over the rider's stored choice. The config file's does not. */
  accessFixed?: boolean;
  /** The rider's stored calibration lies between these two. */
  sensor: { initial: Required<SensorOptions>; fromFlags: SensorOptions };
  /** Those of `speedPin` and `directionPin` that came from flags, which win over the rider's stored choice. */
  pinsFromFlags: Partial<PinOptions>;
}

export function resolveOptions(file: GivenOptions, flags: GivenOptions): Options {
  const {
    pulsesPerTurn = DEFAULT_PULSES_PER_TURN,
    invertDirection = false,
    simulate = false,
    ...given
  } = { ...file, ...flags };
  const stateHome = process.env.XDG_STATE_HOME || join(homedir(), '.local', 'state');
  return {
    host: '127.0.0.1',
    port: 8080,
    dataDir: join(stateHome, simulate ? 'holoseat-simulator' : 'holoseat'),
    speedPin: 'PG13',
    directionPin: 'PE0',
    access: 'guarded',
    hostNames: [],
    debug: false,
    ...given,
    ...(flags.access && { accessFixed: true }),
    simulate,
    // A rider that pedals by itself reaches a real PC only when the command line asks for it.
    feather: simulate ? flags.feather : (given.feather ?? '/dev/ttyS1'),
    sensor: {
      initial: { pulsesPerTurn, invertDirection },
      fromFlags: { pulsesPerTurn: flags.pulsesPerTurn, invertDirection: flags.invertDirection },
    },
    pinsFromFlags: {
      ...(flags.speedPin && { speedPin: flags.speedPin }),
      ...(flags.directionPin && { directionPin: flags.directionPin }),
    },
  };
}

export const hasVirtualFeather = ({ simulate, feather }: Options): boolean => simulate && !feather;

/** Pages on localhost are welcome only while no key can reach a real PC. */
export const accessOptionsOf = (options: Options): AccessOptions => ({
  ...options,
  welcomesLocalPages: hasVirtualFeather(options),
});
