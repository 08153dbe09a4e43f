import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import type { FastifyInstance } from 'fastify';
import { HoloseatError, messageOf } from '../../protocol/errors.js';

/** Beside dist/bin, where this module runs from. */
const FOLDER = new URL('../page/', import.meta.url);

const FILES = [
  { path: '/', name: 'index.html', type: 'text/html' },
  { path: '/page.js', name: 'page.js', type: 'text/javascript' },
  { path: '/page.css', name: 'page.css', type: 'text/css' },
  { path: '/client.js', name: 'client.js', type: 'text/javascript' },
  { path: '/icon.svg', name: 'icon.svg', type: 'image/svg+xml' },
] as const;

const HEADERS = {
  'Content-Security-Policy': [
    "default-src 'none'",
    ...['script', 'style', 'img', 'connect'].map((kind) => `${kind}-src 'self'`),
    ...['base-uri', 'form-action', 'frame-ancestors'].map((directive) => `${directive} 'none'`),
  ].join('; '),
  'X-Frame-Options': 'DENY',
  // Asked for again on every visit, so that an update shows at once.
  'Cache-Control': 'no-cache',
  Vary: 'Accept-Encoding',
};

const acceptsGzip = (header = ''): boolean => /\bgzip\b(?!\s*;\s*q=0(\.0*)?\s*(,|$))/i.test(header);

/** Read for each request: visits are rare, and the board has no memory to spare. */
const read = (name: string): Promise<Buffer> =>
  readFile(new URL(name, FOLDER)).catch((error: unknown) => {
    throw new HoloseatError('internal', `the page cannot be read (${messageOf(error)}); run npm run build`);
  });

/** Serves the rider's page to anyone, since it is also the way to pair, and the client for games' own pages. */
export function addPage(app: FastifyInstance): void {
  for (const { path, name, type } of FILES) {
    app.get(path, { config: { access: 'open' } }, async ({ headers }, reply) => {
      const gzip = acceptsGzip(headers['accept-encoding']);
      const body = await read(gzip ? `${name}.gz` : name);
      // From the content, because the board has no clock to date a file by.
      const tag = `"${createHash('sha1').update(body).digest('base64url')}"`;
      reply.headers({ ...HEADERS, ETag: tag });
      if (headers['if-none-match']?.includes(tag)) return reply.code(304).send();
      if (gzip) reply.header('Content-Encoding', 'gzip');
      return reply.type(`${type}; charset=utf-8`).send(body);
    });
  }
}
