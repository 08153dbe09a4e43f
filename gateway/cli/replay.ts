import { pipeline } from 'node:stream/promises';
import { DEFAULT_PULSES_PER_TURN } from '../app/options.js';
import { CadenceEngine } from '../core/cadence/engine.js';
import { pulsesPerTurnSchema } from '../protocol/commands/sensor.js';
import { WASD } from '../protocol/configuration.js';
import { errnoOf, HoloseatError } from '../protocol/errors.js';
import { validate } from '../protocol/validate.js';
import { numberIn } from '../sources/trace/cells.js';
import { parseTrace } from '../sources/trace/parse.js';
import { replay, type ReplayEvent } from '../sources/trace/replay.js';
import { summarise } from '../sources/trace/summary.js';
import { readConfigurationFile, readUserFile } from './files.js';
import { readArguments } from './program.js';

const USAGE = `
Usage: holoseat replay FILE [options]

Runs a trace through the cadence engine in virtual time and prints a summary. FILE is CSV with the
header time,speed,direction, or one column of seconds between the pulses of a reed switch.

  --json                  print each change of the held actions and of the cadence, one JSON object a line
  --pulses-per-turn N     the sensor's pulses in one turn of the crank, such as 1 or 5.317 (${DEFAULT_PULSES_PER_TURN})
  --configuration FILE    the actions to hold, as JSON (wasd)
  --invert-direction      a low direction pin means forward
`;

const OPTIONS = {
  json: { type: 'boolean' },
  'pulses-per-turn': { type: 'string', default: String(DEFAULT_PULSES_PER_TURN) },
  configuration: { type: 'string' },
  'invert-direction': { type: 'boolean', default: false },
} as const;

const CHUNK_CHARACTERS = 65_536;

function* jsonLines(events: Iterable<ReplayEvent>): Generator<string> {
  let chunk = '';
  for (const event of events) {
    chunk += `${JSON.stringify(event)}\n`;
    if (chunk.length < CHUNK_CHARACTERS) continue;
    yield chunk;
    chunk = '';
  }
  yield chunk;
}

export async function run(args: string[]): Promise<void> {
  const { values, positionals } = readArguments(args, USAGE, OPTIONS, 1);
  const [path] = positionals;
  if (path === undefined) throw new HoloseatError('invalid', 'no trace given; run holoseat replay FILE');
  const pulses = values['pulses-per-turn'];
  const pulsesPerTurn = validate(pulsesPerTurnSchema, numberIn(pulses) ?? pulses, '--pulses-per-turn');
  const configuration = values.configuration === undefined ? WASD : readConfigurationFile(values.configuration);
  const { kind, samples } = readUserFile(path, parseTrace);

  const engine = new CadenceEngine({ kind, pulsesPerTurn, invertDirection: values['invert-direction'] });
  const events = replay(engine, { configuration, stepsize: 2, enabled: true }, samples);
  try {
    await pipeline(values.json ? jsonLines(events) : [`${summarise(events, engine, configuration)}\n`], process.stdout);
  } catch (error) {
    // A reader such as `head` has had all it wants.
    if (errnoOf(error) !== 'EPIPE') throw error;
  }
}
