import { execFileSync } from 'node:child_process';
import { appendFileSync, rmSync, statfsSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { io } from 'socket.io-client';
import WebSocket from 'ws';
import { descriptorsOf, REFUSALS, statusOf } from '../support/refusals.js';
import { until } from '../support/until.js';

const STALLED_CLIENTS = 8;
/** For a save and its request, which may be under way. */
const SPARE_DESCRIPTORS = 4;
/** A handshake that was left half done is given 5 s. */
const HANDSHAKE_MS = 6000;
const CLOSE_LIMIT_MS = 15_000;

/** Runs a fault, and tells of the descriptors that it left open in the gateway, if any. */
export async function leakOf(gateway, name, fault) {
  const before = descriptorsOf(gateway);
  await fault();
  const allowed = before + SPARE_DESCRIPTORS + (name === 'clients stalled' ? STALLED_CLIENTS : 0);
  return until(() => descriptorsOf(gateway) <= allowed, name, CLOSE_LIMIT_MS).then(
    () => undefined,
    () => ({ name, before, after: descriptorsOf(gateway) }),
  );
}

const stalled = new Set();

function letGo(socket) {
  socket.terminate();
  stalled.delete(socket);
}

/** The descriptors that the gateway keeps once every client of a fault has gone. */
export async function lastingDescriptorsOf(gateway) {
  stalled.forEach(letGo);
  const counts = [];
  for (const endMs = performance.now() + HANDSHAKE_MS; performance.now() < endMs; await sleep(50)) {
    counts.push(descriptorsOf(gateway));
  }
  return Math.min(...counts);
}

/** Takes most of the room at a stroke, and the rest by writing, since the gateway may be saving meanwhile. */
function fill(folder) {
  const { bavail, bsize } = statfsSync(folder);
  execFileSync('fallocate', ['--length', String(bavail * bsize - 2 ** 20), `${folder}/filler`]);
  try {
    appendFileSync(`${folder}/filler`, Buffer.alloc(2 * 2 ** 20));
  } catch (error) {
    if (error.code !== 'ENOSPC') throw error;
  }
}

/** Each fault lasts a moment and then clears. */
export const faultsOf = ({ feather, gateway, clock, dataFolder, random }) => {
  const during = async (begin, end, longestMs) => {
    await begin();
    await sleep(random.int(100, longestMs));
    await end();
  };
  const webSocket = () => new WebSocket(`${gateway.url.replace('http', 'ws')}/ws`).on('error', () => {});
  return {
    async 'UART junk'() {
      for (let burst = random.int(5, 40); burst > 0; burst--) {
        await random.pick([feather.sendToFeather, feather.sendToGateway])(random.bytes(random.int(1, 200)));
        await sleep(random.int(0, 50));
      }
    },
    'UART unplugged': () =>
      during(
        () => feather.setWire(false),
        () => feather.setWire(true),
        3000,
      ),
    'Feather unplugged': () =>
      during(
        () => feather.setPlugged(false),
        () => feather.setPlugged(true),
        3000,
      ),
    'gateway frozen': () =>
      during(
        () => gateway.child.kill('SIGSTOP'),
        () => gateway.child.kill('SIGCONT'),
        5000,
      ),
    async 'network thread crashed'() {
      gateway.child.kill('SIGUSR2');
      await sleep(2000);
    },
    async 'clients stalled'() {
      const sockets = Array.from({ length: STALLED_CLIENTS }, webSocket);
      for (const socket of sockets) stalled.add(socket.on('open', () => socket.pause()));
      setTimeout(() => sockets.forEach(letGo), random.int(5000, 60_000)).unref();
      // A busy gateway may accept them late, and they would then be held against the next fault.
      await until(
        () => sockets.every(({ readyState }) => readyState !== WebSocket.CONNECTING),
        'the clients to connect',
      );
    },
    async 'clients churning'() {
      for (let client = 0; client < 60; client++) {
        const socket = random.chance(0.5) ? webSocket() : io(gateway.url, { forceNew: true, reconnection: false });
        await sleep(random.int(0, 40));
        if (socket.terminate) socket.terminate();
        else socket.close();
      }
    },
    async 'requests refused'() {
      for (let count = 0; count < 300; count++) await statusOf(gateway.url, random.pick(Object.values(REFUSALS))[1]);
    },
    'disk full': () =>
      during(
        () => fill(dataFolder),
        () => rmSync(`${dataFolder}/filler`),
        4000,
      ),
    'clock jump': () => clock.set(random.int(86_400, 2_100_000_000) * 1000),
  };
};
