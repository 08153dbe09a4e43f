// Plays a trace through the built gateway and the firmware, and prints the presses that the guest's kernel reports.
import { setPriority } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { DEFAULT_PULSES_PER_TURN } from '#gateway/app/options.js';
import { readConfigurationFile, readUserFile } from '#gateway/cli/files.js';
import { readArguments } from '#gateway/cli/program.js';
import { pulsesPerTurnSchema } from '#gateway/protocol/commands/sensor.js';
import { validate } from '#gateway/protocol/validate.js';
import { startGpio } from '../rig/gpio.js';
import { until } from '../support/until.js';
import { playSamples, readPlayable, setPins } from './pin-player.js';
import { asTyped, startStand } from './stand.js';

const USAGE = `
Usage: npm run test:host -- --play FILE [options]

Plays FILE, which is anything that holoseat replay reads, on the sensor's pins in real time. Prints each press of a key
or button that Linux reports, and fails if one is still down at the end. It needs root.

  --pulses-per-turn N     the sensor's pulses in one turn of the crank (${DEFAULT_PULSES_PER_TURN})
  --configuration FILE    the actions to hold, as JSON (wasd)
  --invert-direction      a low direction pin means forward
  --seconds N             play only the first N seconds
`;
const OPTIONS = {
  play: { type: 'string' },
  'pulses-per-turn': { type: 'string', default: String(DEFAULT_PULSES_PER_TURN) },
  configuration: { type: 'string' },
  'invert-direction': { type: 'boolean' },
  seconds: { type: 'string', default: 'Infinity' },
};
/** Longer than the firmware's own release, so that a key which is still down then is stuck. */
const LAST_RELEASE_MS = 1000;
const PUNCTUAL_NICENESS = -10;

const seconds = (ms) => `${(ms / 1000).toFixed(2)} s`;

function readRequest(args) {
  const { values } = readArguments(args, USAGE, OPTIONS);
  if (values.play === undefined) throw new Error('no trace given; use --play FILE');
  const limitMs = values.seconds * 1000;
  if (!(limitMs > 0)) throw new Error(`--seconds is "${values.seconds}"; give a number above 0`);
  const pulses = values['pulses-per-turn'];
  validate(pulsesPerTurnSchema, Number(pulses) || pulses, '--pulses-per-turn');
  const { kind, samples } = readUserFile(asTyped(values.play), readPlayable);
  return {
    samples: samples.filter(({ ms }) => ms - samples[0].ms <= limitMs),
    configuration: values.configuration && readConfigurationFile(asTyped(values.configuration)),
    gatewayArgs: [
      ...['--pulses-per-turn', pulses],
      ...(kind === 'reed' ? ['--direction-pin', 'none'] : []),
      ...(values['invert-direction'] ? ['--invert-direction'] : []),
    ],
  };
}

/** Prints each change as it comes, and gives the totals by key. `originMs` is the trace's 0 on the guest's clock. */
function logPresses(linux, originMs) {
  const totals = new Map();
  linux.on('key', ({ name, down, ms }) => {
    const total = totals.get(name) ?? { presses: 0, heldMs: 0, changedMs: undefined };
    const sinceMs = ms - total.changedMs;
    const note = totals.has(name) ? `, ${down ? 'after a break of' : 'held for'} ${seconds(sinceMs)}` : '';
    console.log(`${seconds(ms - originMs).padStart(10)}  ${name} ${down ? 'down' : 'up'}${note}`);
    if (down) total.presses++;
    else total.heldMs += sinceMs;
    totals.set(name, { ...total, changedMs: ms });
  });
  return totals;
}

async function play(scope, { samples, configuration, gatewayArgs }) {
  if (process.getuid() !== 0) throw new Error('playing needs root, to mount a stand-in for /sys/class/gpio');
  const [{ linux, connect }, gpio] = await Promise.all([startStand(scope), startGpio()]);
  scope.teardown(() => gpio.stop());
  try {
    // The gateway inherits this.
    setPriority(PUNCTUAL_NICENESS);
  } catch {
    // A container may forbid it; the lateness that is printed shows whether it mattered.
  }
  await setPins(gpio, samples[0]);
  const gateway = await connect(scope, gatewayArgs, { prefix: gpio.prefix });
  if (configuration) await gateway.put('/api/configuration', { configuration });

  console.log(`Playing ${seconds(samples.at(-1).ms - samples[0].ms)}. The guest's input layer reports:`);
  const totals = logPresses(linux, (await linux.clockMs()) - samples[0].ms);
  const lateMs = await playSamples(gpio, samples);
  await until(async () => (await gateway.get('/api/main/cadence')).cadence === 0, 'the pedals to come to rest');
  await sleep(LAST_RELEASE_MS);
  const stuck = await linux.keys();

  const { edges, rejected, missed } = (await gateway.get('/api/health')).sensor.counters;
  console.log(`Edges: ${edges} counted, ${rejected} rejected, ${missed} missed; at most ${Math.ceil(lateMs)} ms late`);
  for (const [name, { presses, heldMs }] of totals) {
    console.log(`${name}: ${presses} ${presses === 1 ? 'press' : 'presses'}, held for ${seconds(heldMs)}`);
  }
  if (totals.size === 0) console.log('Nothing was pressed.');
  if (stuck.length > 0) throw new Error(`still down at the end: ${stuck.join(', ')}`);
  console.log('Everything is released.');
}

const teardowns = [];
try {
  await play({ teardown: (step) => teardowns.unshift(step) }, readRequest(process.argv.slice(2)));
} catch (error) {
  console.error(`test:host: ${error.message}`);
  process.exitCode = 1;
}
for (const step of teardowns) await step();
process.exit();
