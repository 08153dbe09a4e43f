import { createServer, IncomingMessage } from 'node:http';
import cors from '@fastify/cors';
import Fastify, { type FastifyInstance, type FastifyReply } from 'fastify';
import type { Gate } from '../access/gate.js';
import type { Role } from '../access/rules.js';
import { visitorOf } from '../access/visitor.js';
import { tooLarge } from '../carrier/session.js';
import type { AccessLevel } from '../protocol/commands/command.js';
import { ERROR_STATUS, errnoOf, HoloseatError, messageOf, refusalOf } from '../protocol/errors.js';
import { MAX_MESSAGE_BYTES } from '../protocol/message.js';
import { decodeJson } from '../text/json.js';

declare module 'fastify' {
  interface FastifyContextConfig {
    /** Who may use the route. A route that does not say is for trusted callers alone. */
    access?: AccessLevel;
  }
  interface FastifyRequest {
    role: Role;
  }
}

const MAX_CONNECTIONS = 512;
const IDLE_MS = 60_000;

/** Node takes any Upgrade header for a change of protocol, which would fail clients that offer HTTP/2, as Java's does. */
class Request extends IncomingMessage {
  declare private offersUpgrade: boolean;
  get upgrade(): boolean {
    return this.offersUpgrade && (this.method === 'CONNECT' || this.headers.upgrade?.toLowerCase() === 'websocket');
  }
  set upgrade(offered: boolean) {
    this.offersUpgrade = offered;
  }
}

function refuse(error: unknown, reply: FastifyReply): void {
  let known = error;
  if (errnoOf(error) === 'FST_ERR_CTP_BODY_TOO_LARGE') known = tooLarge();
  else if (errnoOf(error)?.startsWith('FST_ERR_')) known = new HoloseatError('invalid', messageOf(error));
  const { retryAfterS, ...body } = refusalOf(known);
  if (retryAfterS) reply.header('Retry-After', retryAfterS);
  if (body.code === 'unpaired') reply.header('WWW-Authenticate', 'Bearer');
  reply.code(ERROR_STATUS[body.code]).type('application/json').send(body);
}

/** A Fastify server on which every request passes the gate, and every failure is `{"error"}`. */
export async function createHttp(gate: Gate): Promise<FastifyInstance> {
  const app = Fastify({
    bodyLimit: MAX_MESSAGE_BYTES,
    routerOptions: { maxParamLength: 1024, ignoreTrailingSlash: true },
    serverFactory: (handler) => createServer({ IncomingMessage: Request, keepAliveTimeout: IDLE_MS }, handler),
    frameworkErrors: (error, _, reply) => refuse(error, reply),
  });
  app.server.maxConnections = MAX_CONNECTIONS;
  app.decorateRequest('role', 'stranger');
  app.setErrorHandler((error, _, reply) => refuse(error, reply));
  app.setNotFoundHandler(({ method, url }) => {
    throw new HoloseatError('not_found', `there is no ${method} ${url}; see /api/openapi.json`);
  });

  // Bodies are read as JSON whatever their type says, so that `curl -d` works. The Origin check keeps forms out.
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('*', { parseAs: 'buffer' }, (_: unknown, body: Buffer) =>
    Promise.resolve().then(() => (body.length > 0 ? decodeJson(body, 'the body') : undefined)),
  );

  app.addHook('onRequest', (request, reply, done) => {
    reply.header('X-Content-Type-Options', 'nosniff');
    gate.checkHost(request.headers.host);
    done();
  });
  // Any page may ask, and may read its refusal: the gate, not the browser, decides what it gets.
  await app.register(cors, {
    methods: 'GET,PUT,POST,DELETE',
    exposedHeaders: 'Retry-After,Holoseat-Id,Holoseat-Host',
    maxAge: 600,
  });
  app.addHook('onRequest', (request, _, done) => {
    const level = request.is404 ? 'open' : (request.routeOptions.config.access ?? 'trusted');
    request.role = gate.admit(visitorOf(request.raw), level);
    done();
  });
  return app;
}
