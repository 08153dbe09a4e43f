import { startGateway } from '../app/gateway.js';
import { lowerHelpers } from '../platform/priority.js';
import { printLine, showLive } from './print.js';
import { readOptions } from './serve-options.js';

const USAGE = `Usage: holoseat serve [options]

Runs the gateway.`;

export async function run(args: string[]): Promise<void> {
  const options = readOptions(args, USAGE);
  lowerHelpers();
  // A closed terminal or log reader must not end the ride.
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});

  const gateway = await startGateway(options, printLine);
  let stopping: Promise<void> | undefined;
  const stop = (): Promise<void> => (stopping ??= gateway.stop());
  const quit = (): void => {
    if (process.stdout.isTTY) showLive('');
    void stop().then(() => process.exit(0));
  };
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, quit);

  const url = await gateway.listening.catch((error: Error) => stop().then(() => Promise.reject(error)));
  printLine(`Holoseat ${options.simulate ? 'simulator ' : ''}is at ${url}`);
  (await import('../platform/systemd.js')).notifySystemd();
  if (options.simulate) {
    const { driveFromKeys, showRide } = await import('./terminal.js');
    driveFromKeys(gateway, quit);
    showRide(gateway);
  }
}
