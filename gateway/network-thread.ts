// The program of the network thread.
import { getPriority, setPriority } from 'node:os';
import { parentPort, workerData, type MessagePort } from 'node:worker_threads';
import type { NetworkSetup } from './network/thread/contract.js';
import { RemoteController } from './network/thread/remote.js';

const NICER_BY = 10;
const NICEST = 19;

// Only Linux gives each thread its own priority. It comes first, so that loading the libraries gives way to pedalling.
if (process.platform === 'linux') setPriority(Math.min(getPriority() + NICER_BY, NICEST));

const { runNetwork } = await import('./network/server.js');
await runNetwork(workerData as NetworkSetup, new RemoteController(parentPort as MessagePort));
// Ends this thread alone, and with it whatever connections are left.
process.exit();
