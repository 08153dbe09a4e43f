import { runProgram, type Command } from './program.js';

/** Each command is loaded alone, so none pays for another's libraries. */
const loaded = (summary: string, load: () => Promise<Pick<Command, 'run'>>): Command => ({
  summary,
  run: async (args) => (await load()).run(args),
});

void runProgram('holoseat', {
  serve: loaded('Run the gateway, or with --simulate the simulator', () => import('./serve.js')),
  replay: loaded('Run a recorded trace through the cadence engine', () => import('./replay.js')),
  discover: loaded('List the Holoseats on the LAN', () => import('./discover.js')),
  doctor: loaded('Check the hardware and network, and say what to fix', () => import('./doctor.js')),
  camera: loaded('Print what a Pixy2 camera sees', () => import('./camera.js')),
});
