// The root side of /api/wifi: one JSON request a connection, and one answer. It checks every request again.
import { createServer, type Server, type Socket } from 'node:net';
import * as z from 'zod/mini';
import { WifiNetwork, type WifiStatus } from '../../protocol/commands/wifi.js';
import { refusalOf } from '../../protocol/errors.js';
import { parseJson, validate } from '../../protocol/validate.js';
import type { WifiManager } from './manager.js';

const MAX_REQUEST_BYTES = 4096;
const STALL_MS = 60_000;

const WifiRequest = z.discriminatedUnion('action', [
  z.object({ action: z.enum(['status', 'forget']) }),
  z.object({ action: z.literal('join'), network: WifiNetwork }),
]);
export type WifiRequest = z.output<typeof WifiRequest>;

async function run(manager: WifiManager, text: string): Promise<WifiStatus> {
  const request = validate(WifiRequest, parseJson(text, 'the request'));
  return request.action === 'join' ? manager.join(request.network) : manager[request.action]();
}

function serve(manager: WifiManager, socket: Socket): void {
  let text = '';
  const drop = (): void => void socket.destroy();
  socket.setEncoding('utf8').setTimeout(STALL_MS, drop).on('error', drop);
  socket.on('data', (part: string) => {
    text += part;
    if (socket.bytesRead > MAX_REQUEST_BYTES) drop();
  });
  socket.on('end', () => {
    void run(manager, text)
      .catch(refusalOf)
      .then((answer) => socket.end(JSON.stringify(answer)));
  });
}

/** Closes after `idleMs` with nothing to do, which gives the board its memory back until the next call. */
export function createWifiService(manager: WifiManager, idleMs: number): Server {
  const idle = setInterval(() => manager.busy || server.close(), idleMs);
  const server = createServer({ allowHalfOpen: true }, (socket) => {
    idle.refresh();
    serve(manager, socket);
  });
  server.maxConnections = 8;
  return server.on('close', () => clearInterval(idle));
}
