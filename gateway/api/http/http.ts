import { createServer, IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import cors from '@fastify/cors';
import Fastify, { type FastifyInstance, type FastifyReply } from 'fastify';
import type { Role } from '../../core/access/rules.js';
import { decodeJson } from '../../platform/text.js';
import type { AccessLevel } from '../../protocol/commands/command.js';
import { hostNameFor } from '../../protocol/discovery.js';
import { ERROR_STATUS, errnoOf, HoloseatError, messageOf, refusalOf } from '../../protocol/errors.js';
import { MAX_MESSAGE_BYTES } from '../../protocol/message.js';
import type { Gate } from '../access/gate.js';
import { isLoopback, visitorOf } from '../access/visitor.js';
import { tooLarge } from '../sessions/client-session.js';
import type { Identity } from '../thread/contract.js';

/**
 * Says on every answer, refusals included, what mDNS says to the whole LAN, so that a client can tell its unit from
 * another before it sends a token. A gateway on loopback is never advertised, and so has no lasting identity.
 */
export function addIdentityHeaders(app: FastifyInstance, identity: () => Identity): void {
  let advertised = false;
  app.server.once('listening', () => (advertised = !isLoopback((app.server.address() as AddressInfo).address)));
  app.addHook('onSend', (_, reply, payload, done) => {
    const { id, number } = identity();
    if (advertised) reply.headers({ 'Holoseat-Id': id, 'Holoseat-Host': hostNameFor(number) });
    done(null, payload);
  });
}

declare module 'fastify' {
  interface FastifyContextConfig {
    /** Who may use the route. A route that does not say is for trusted callers alone. */
    access?: AccessLevel;
  }
  interface FastifyRequest {
    role: Role;
  }
}

/** Node's limit on a whole request would cut a long upload, so `Connections` times the bodies. */
const TIMEOUTS_MS = { keepAliveTimeout: 60_000, headersTimeout: 60_000, requestTimeout: 0 };

const SOCKET_PATHS = /^\/(ws\/?(\?|$)|socket\.io\/)/;

const asksForWebSocket = ({ headers }: IncomingMessage): boolean => headers.upgrade?.toLowerCase() === 'websocket';

/**
 * Node takes any Upgrade header for a change of protocol, and stops looking after that socket. Only a WebSocket at its
 * own path is one here. Any other offer, such as Java's of HTTP/2, is served as plain HTTP.
 */
class Request extends IncomingMessage {
  declare private offersUpgrade: boolean;
  get upgrade(): boolean {
    if (!this.offersUpgrade) return false;
    const opensWebSocket = this.method === 'GET' && asksForWebSocket(this) && SOCKET_PATHS.test(this.url ?? '');
    return opensWebSocket || this.method === 'CONNECT';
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
  // Nothing else closes a refused upgrade: the WebSocket plugin does so only if its own hook, which comes last, has run.
  const { raw } = reply.request;
  if (raw instanceof Request && raw.upgrade) {
    reply.header('Connection', 'close').raw.once('finish', () => raw.socket.destroy());
  }
  reply.code(ERROR_STATUS[body.code]).type('application/json').send(body);
}

/** The command table checks all input. With compilers of its own, Fastify would load Ajv for nothing. */
function noSchemas(): never {
  throw new Error('routes have no schemas; see protocol/commands');
}

/** A Fastify server on which every request passes the gate, and every failure is `{"error"}`. */
export async function createHttp(gate: Gate): Promise<FastifyInstance> {
  const app = Fastify({
    bodyLimit: MAX_MESSAGE_BYTES,
    routerOptions: { maxParamLength: 1024, ignoreTrailingSlash: true },
    schemaController: { compilersFactory: { buildValidator: noSchemas, buildSerializer: noSchemas } },
    serverFactory: (handler) =>
      createServer({ IncomingMessage: Request, ...TIMEOUTS_MS }, (request, response) => {
        // Its sender has no use for the connection once it gets anything but a WebSocket.
        if (asksForWebSocket(request)) response.setHeader('Connection', 'close');
        handler(request, response);
      }),
    frameworkErrors: (error, _, reply) => refuse(error, reply),
  });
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
