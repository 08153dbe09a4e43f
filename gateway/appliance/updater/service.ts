// The root side of /api/update. It trusts its caller with nothing: every bundle is verified here.
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import type { UpdateOutcome } from '../../protocol/commands/update.js';
import { ERROR_STATUS, HoloseatError, messageOf, refusalOf } from '../../protocol/errors.js';
import type { Layout } from './layout.js';
import { paced } from './pace.js';
import { readSettings } from './settings.js';
import { untilBroken } from './source.js';
import { cancel, install, rollback, settledStatus, type Accepted } from './updater.js';

/** An upload has no deadline, only a least pace. */
const TIMEOUTS = { requestTimeout: 0, headersTimeout: 60_000 };

function startJob(layout: Layout, request: IncomingMessage, accepted: Accepted): Promise<UpdateOutcome> {
  const { pathname, searchParams } = new URL(request.url ?? '', 'http://localhost');
  const flag = (name: string): boolean => searchParams.get(name) === 'true';
  if (request.method === 'POST' && pathname === '/api/update') {
    const bytes = paced(untilBroken(request), readSettings(layout).stallS);
    return install(layout, bytes, { allowOlder: flag('allowOlder'), retry: flag('retry') }, accepted);
  }
  if (request.method === 'POST' && pathname === '/api/update/rollback')
    return rollback(layout, { factory: flag('factory') }, accepted);
  throw new HoloseatError('not_found', `the updater has no route ${request.method} ${pathname}`);
}

async function handle(layout: Layout, request: IncomingMessage, response: ServerResponse): Promise<void> {
  const answer = (status: number, body: object): void => {
    if (!response.headersSent)
      response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
  };
  try {
    if (request.method === 'GET' && request.url === '/api/update') return answer(200, await settledStatus(layout));
    if (request.method === 'POST' && request.url === '/api/update/cancel') return answer(200, await cancel(layout));
    console.log((await startJob(layout, request, (release) => answer(202, { release }))).message);
  } catch (error) {
    console.error(messageOf(error));
    const refusal = refusalOf(error);
    answer(ERROR_STATUS[refusal.code], refusal);
  }
}

/** Calls `onIdle` after `idleMs` with no work, so that the service can give its memory back until the next call. */
export function createUpdateService(layout: Layout, idleMs: number, onIdle: () => void): Server {
  let jobs = 0;
  const idle = setTimeout(() => jobs === 0 && onIdle(), idleMs).unref();
  const server = createServer(TIMEOUTS, (request, response) => {
    jobs++;
    void handle(layout, request, response).finally(() => {
      jobs--;
      idle.refresh();
    });
  });
  server.maxConnections = 8;
  return server;
}
