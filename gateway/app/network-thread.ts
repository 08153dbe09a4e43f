// The program of the network thread.
import { parentPort, workerData, type MessagePort } from 'node:worker_threads';
import type { NetworkSetup } from '../api/thread/contract.js';
import { RemoteController } from '../api/thread/remote.js';
import type { ServiceTable } from '../api/thread/services.js';
import { giveWay } from '../platform/priority.js';

/** The features' services. */
const SERVICES: ServiceTable = {
  trainer: async () => (await import('../features/trainer/service.js')).TrainerService,
};

// The priority comes first, so that loading the libraries gives way to pedalling.
// A failure is left unhandled, which ends this thread and reaches the supervisor.
void giveWay()
  .then(() => import('../api/server.js'))
  .then(({ runNetwork }) =>
    runNetwork(workerData as NetworkSetup, new RemoteController(parentPort as MessagePort), SERVICES),
  )
  // Ends this thread alone, and with it whatever connections are left.
  .then(() => process.exit());
