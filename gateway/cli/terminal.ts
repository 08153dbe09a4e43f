import { emitKeypressEvents, type Key } from 'node:readline';
import type { Gateway } from '../app/gateway.js';
import { Queue } from '../platform/queue.js';
import type { CommandName, Input } from '../protocol/commands/index.js';
import { MAX_SIMULATED_RPM } from '../protocol/commands/simulator.js';
import { messageOf } from '../protocol/errors.js';
import type { EnabledState } from '../protocol/events.js';
import { printLine, showLive } from './print.js';

const KEYS_HELP = 'up/down pace · space stop · a ride alone · e Enable button · h hold it · u unplug · q quit';
const STEP_RPM = 10;
const BAR_RPM = 6;
const BAR_WIDTH = 20;
const PLAIN_EVERY_MS = 1000;

/** Shows cadence and held keys: on one live line in a terminal, else a line a change. */
export function showRide({ bus }: Gateway): void {
  let view = { cadence: 0, held: '', state: 'enabled' as EnabledState };
  let printedMs = -Infinity;
  const show: Parameters<typeof bus.listen>[0] = ({ event_name, data }) => {
    if (event_name === 'cadence') view = { ...view, ...data };
    else if (event_name === 'enabled') view = { ...view, ...data };
    else if (event_name === 'held') view = { ...view, held: data.actions.join('+') };
    else return;

    const bar = '#'.repeat(Math.min(Math.round(Math.abs(view.cadence) / BAR_RPM), BAR_WIDTH)).padEnd(BAR_WIDTH, '.');
    const line = `cadence ${String(view.cadence).padStart(4)} rpm  ${bar}  ${view.state}  held: ${view.held || '-'}`;
    if (process.stdout.isTTY) showLive(line);
    else if (event_name !== 'cadence' || view.cadence === 0 || performance.now() - printedMs > PLAIN_EVERY_MS) {
      printedMs = performance.now();
      console.log(line);
    }
  };
  bus.present(['enabled', 'cadence', 'held']).forEach(show);
  bus.listen(show);
}

/** Lets the keyboard work the simulator. */
export function driveFromKeys({ dispatcher }: Gateway, quit: () => void): void {
  if (!process.stdin.isTTY) return;
  const run = <N extends CommandName>(name: N, input: Input<N>): ReturnType<typeof dispatcher.run<N>> =>
    dispatcher.run(name, input, { role: 'trusted' });

  async function press({ name, ctrl }: Key): Promise<unknown> {
    if (name === 'q' || (ctrl && (name === 'c' || name === 'd'))) return quit();
    const { cadence, plugged } = await run('get_simulator', {});
    const pace = (rpm: number): Promise<unknown> =>
      run('set_simulator', { cadence: Math.max(-MAX_SIMULATED_RPM, Math.min(MAX_SIMULATED_RPM, rpm)) });
    if (name === 'up') return pace(cadence + STEP_RPM);
    if (name === 'down') return pace(cadence - STEP_RPM);
    if (name === 'space') return pace(0);
    if (name === 'a') return run('set_simulator', { auto: true });
    if (name === 'u') return run('set_simulator', { plugged: !plugged });
    if (name === 'e' || name === 'h') return run('press_button', { hold: name === 'h' });
  }

  // Keys that arrive together take turns, since each starts from the pace that the last one left.
  const queue = new Queue();
  printLine(KEYS_HELP);
  emitKeypressEvents(process.stdin);
  process.stdin.setRawMode(true).on('keypress', (_, key: Key) => {
    queue.add(() => press(key)).catch((error: unknown) => printLine(messageOf(error)));
  });
}
