#!/usr/bin/env node
import { messageOf } from '../protocol/errors.js';
import { SOFTWARE_VERSION } from '../protocol/version.js';

interface Command {
  summary: string;
  /** Each command is loaded alone, so none pays for another's libraries. */
  load(): Promise<{ run(args: string[]): Promise<void> }>;
}

const COMMANDS = new Map<string, Command>([
  ['serve', { summary: 'Run the gateway, or with --simulate the simulator', load: () => import('./serve.js') }],
  ['replay', { summary: 'Run a recorded trace through the cadence engine', load: () => import('./replay.js') }],
  ['discover', { summary: 'List the Holoseats on the LAN', load: () => import('./discover.js') }],
  ['doctor', { summary: 'Check the hardware and network, and say what to mend', load: () => import('./doctor.js') }],
  ['camera', { summary: 'Print what a Pixy2 camera sees', load: () => import('./camera.js') }],
]);

const USAGE = [
  'Usage: holoseat COMMAND [options]\n',
  ...[...COMMANDS].map(([name, { summary }]) => `  ${name.padEnd(10)}${summary}`),
  '\nEvery command has --help.',
].join('\n');

async function main([name, ...args]: string[]): Promise<void> {
  if (name === '--help' || name === '-h' || name === 'help') return console.log(USAGE);
  if (name === '--version') return console.log(SOFTWARE_VERSION);
  const command = COMMANDS.get(name ?? '');
  if (!command) {
    const cause = name === undefined ? 'no command given' : `unknown command "${name}"`;
    throw new Error(`${cause}; use one of ${[...COMMANDS.keys()].join(', ')}, or --help`);
  }
  await (await command.load()).run(args);
}

main(process.argv.slice(2)).catch((error: unknown) => {
  console.error(`holoseat: ${messageOf(error).replace(/\s*\n\s*/g, ' ')}`);
  process.exit(1);
});
