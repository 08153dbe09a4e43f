import { parseArgs, type ParseArgsConfig } from 'node:util';
import { HoloseatError, messageOf } from '../protocol/errors.js';

type Options = NonNullable<ParseArgsConfig['options']>;
type Parsed<O extends Options> = ReturnType<typeof parseArgs<{ options: O; allowPositionals: true }>>;

/** Reads a command's flags and at most `maxPositionals` other words. `--help` prints `usage` and exits. */
export function readArguments<O extends Options>(
  args: string[],
  usage: string,
  options: O,
  maxPositionals = 0,
): Parsed<O> {
  if (args.includes('--help') || args.includes('-h')) {
    console.log(usage.trim());
    process.exit(0);
  }
  try {
    const parsed = parseArgs({ args, options, allowPositionals: true });
    const extra = parsed.positionals[maxPositionals];
    if (extra !== undefined) throw new Error(`unexpected argument '${extra}'`);
    return parsed;
  } catch (error) {
    throw new HoloseatError('invalid', `${messageOf(error).split(/\.\s/)[0]}; see --help`);
  }
}
