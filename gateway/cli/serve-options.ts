import { dirname, resolve } from 'node:path';
import { optionsSchema, resolveOptions, type GivenOptions, type Options } from '../app/options.js';
import { decodeJson } from '../platform/text.js';
import { HoloseatError } from '../protocol/errors.js';
import { isObject, validate } from '../protocol/validate.js';
import { readUserFile } from './files.js';
import { readArguments } from './program.js';

const FLAGS_HELP = `
  --host ADDRESS         where to listen (127.0.0.1); 0.0.0.0 is the LAN, with mDNS
  --port N               (8080)
  --data-dir DIR         stored settings (~/.local/state/holoseat)
  --config FILE          these options as JSON, in camelCase; flags override it
  --simulate             a virtual rider and Feather, in place of the hardware
  --feather PATH|none    the Feather's serial port (/dev/ttyS1)
  --gpio onoff|chardev   the pin driver (onoff; chardev if there is no sysfs GPIO)
  --speed-pin PIN        PG13, chip-label:offset or a sysfs number (PG13)
  --direction-pin PIN|none
                         none is a reed or single Hall switch (PE0)
  --pulses-per-turn N    (18)
  --invert-direction     direction low is forward
  --hsp-port PATH        speak the serial protocol on this port
  --access guarded|paired
                         what unpaired callers may do: safe changes, or nothing
                         (as chosen on the page, else guarded)
  --debug                allow /api/debug/serial and the message monitor`;

const string = { type: 'string' } as const;
const boolean = { type: 'boolean' } as const;
const FLAGS = {
  host: string,
  port: string,
  'data-dir': string,
  config: string,
  simulate: boolean,
  feather: string,
  gpio: string,
  'speed-pin': string,
  'direction-pin': string,
  'pulses-per-turn': string,
  'invert-direction': boolean,
  'hsp-port': string,
  access: string,
  debug: boolean,
};

const bare = (name: string): string => name.toLowerCase().replace(/[-_]/g, '');
const OPTION_NAMES = new Map(Object.keys(optionsSchema.shape).map((name) => [bare(name), name]));

/** Takes `data-dir`, `DataDir` and the like for `dataDir`. */
const withOptionNames = (given: unknown): unknown =>
  isObject(given)
    ? Object.fromEntries(Object.entries(given).map(([name, value]) => [OPTION_NAMES.get(bare(name)) ?? name, value]))
    : given;

function checkFlags(flags: object): GivenOptions {
  try {
    return validate(optionsSchema, withOptionNames(flags));
  } catch (error) {
    if (!(error instanceof HoloseatError)) throw error;
    throw new HoloseatError(
      'invalid',
      error.message.replace(/^\w+/, (name) => `--${name.replace(/[A-Z]/g, '-$&').toLowerCase()}`),
    );
  }
}

export function readConfigFile(path: string): GivenOptions {
  const file = readUserFile(path, (bytes) => validate(optionsSchema, withOptionNames(decodeJson(bytes)), 'the file'));
  return file.dataDir ? { ...file, dataDir: resolve(dirname(path), file.dataDir) } : file;
}

/** The gateway's options from a command line and the config file it names, or else `defaultConfig`. */
export function readOptions(args: string[], usage: string, defaultConfig?: string): Options {
  const { config = defaultConfig, ...flags } = readArguments(args, `${usage}\n${FLAGS_HELP}`, FLAGS).values;
  const options = resolveOptions(config === undefined ? {} : readConfigFile(config), checkFlags(flags));
  if (options.speedPin.toLowerCase() === options.directionPin.toLowerCase()) {
    throw new HoloseatError('invalid', `the speed and direction pins are both ${options.speedPin}; give each its own`);
  }
  return options;
}
