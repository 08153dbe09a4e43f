// The gateway's side of /api/wifi. It holds no privilege: it passes each request to the root service.
import { connect } from 'node:net';
import type { WifiRequest } from '../../appliance/wifi/service.js';
import type { Handlers } from '../../controller/dispatcher.js';
import type { Feature } from '../../controller/feature.js';
import type { wifiCommands, WifiStatus } from '../../protocol/commands/wifi.js';
import { errnoOf, HoloseatError, messageOf, type Refusal } from '../../protocol/errors.js';

type Names = keyof typeof wifiCommands;

const ANSWER_MS = 90_000;

async function exchange(path: string, request: WifiRequest): Promise<WifiStatus | Refusal> {
  const socket = connect({ path, signal: AbortSignal.timeout(ANSWER_MS) }).setEncoding('utf8');
  socket.end(JSON.stringify(request));
  let text = '';
  for await (const part of socket) text += part as string;
  return JSON.parse(text) as WifiStatus | Refusal;
}

async function ask(path: string, request: WifiRequest): Promise<WifiStatus> {
  const answer = await exchange(path, request).catch((error: unknown) => {
    throw errnoOf(error) === 'ENOENT'
      ? new HoloseatError('unsupported', "Holoseat does not manage this machine's Wi-Fi; use the system's own settings")
      : new HoloseatError('unavailable', `the Wi-Fi service did not answer (${messageOf(error)}); try again`);
  });
  if ('code' in answer) throw HoloseatError.from(answer);
  return answer;
}

export const wifiHandlers = (socketPath = '/run/holoseat-wifi.sock'): Handlers<Names> => ({
  get_wifi: () => ask(socketPath, { action: 'status' }),
  set_wifi: (network) => ask(socketPath, { action: 'join', network }),
  forget_wifi: () => ask(socketPath, { action: 'forget' }),
});

export const wifi: Feature<Names> = { start: () => ({ handlers: wifiHandlers() }) };
