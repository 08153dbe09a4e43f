import { parseArgs, type ParseArgsConfig } from 'node:util';
import { HoloseatError, messageOf } from '../protocol/errors.js';
import { SOFTWARE_VERSION } from '../protocol/version.js';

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

export interface Command {
  summary: string;
  run(args: string[]): Promise<void> | void;
}

/** Runs the command that the arguments name. A failure is one line on standard error. */
export async function runProgram(program: string, commands: Record<string, Command>): Promise<void> {
  const [name, ...args] = process.argv.slice(2);
  const known = new Map(Object.entries(commands));
  try {
    if (name === '--help' || name === '-h' || name === 'help') {
      const summaries = [...known].map(([word, { summary }]) => `  ${word.padEnd(10)}${summary}`);
      return console.log(`Usage: ${program} COMMAND [options]\n\n${summaries.join('\n')}\n\nEvery command has --help.`);
    }
    if (name === '--version') return console.log(SOFTWARE_VERSION);
    const command = known.get(name ?? '');
    if (!command) {
      const cause = name === undefined ? 'no command given' : `unknown command "${name}"`;
      throw new Error(`${cause}; use one of ${[...known.keys()].join(', ')}, or --help`);
    }
    await command.run(args);
  } catch (error) {
    console.error(`${program}: ${messageOf(error).replace(/\s*\n\s*/g, ' ')}`);
    process.exit(1);
  }
}

export function required(value: string | undefined, name: string): string {
  if (value) return value;
  throw new HoloseatError('invalid', `${name} is missing; see --help`);
}
