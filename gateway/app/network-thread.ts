// The program of the network thread.
import { getPriority, setPriority } from 'node:os';
import { parentPort, workerData, type MessagePort } from 'node:worker_threads';
import type { NetworkSetup } from '../api/thread/contract.js';
import { RemoteController } from '../api/thread/remote.js';
import type { ServiceTable } from '../api/thread/services.js';

/** The features' services. */
const SERVICES: ServiceTable = {
  trainer: async () => (await import('../features/trainer/service.js')).TrainerService,
};

const NICER_BY = 10;
const NICEST = 19;

// Only Linux gives each thread its own priority. It comes first, so that loading the libraries gives way to pedalling.
if (process.platform === 'linux') setPriority(Math.min(getPriority() + NICER_BY, NICEST));

// A failure is left unhandled, which ends this thread and reaches the supervisor.
void import('../api/server.js')
  .then(({ runNetwork }) =>
    runNetwork(workerData as NetworkSetup, new RemoteController(parentPort as MessagePort), SERVICES),
  )
  // Ends this thread alone, and with it whatever connections are left.
  .then(() => process.exit());
