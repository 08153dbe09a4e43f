import type { IncomingMessage } from 'node:http';
import type { FastifyInstance } from 'fastify';
import { paced } from '../../appliance/updater/pace.js';
import { MAX_SYSTEM_BYTES, updateCommands } from '../../protocol/commands/update.js';
import { HoloseatError } from '../../protocol/errors.js';
import { validate } from '../../protocol/validate.js';

const { access, input } = updateCommands.install_update;

/** A browser shows no answer until its upload ends, so the rest of a refused bundle is read and dropped. */
async function drain(upload: IncomingMessage): Promise<void> {
  let bytes = 0;
  for await (const chunk of paced(upload)) if ((bytes += chunk.length) > MAX_SYSTEM_BYTES) return;
}

/** POST /api/update. The bytes only pass through: the root service verifies them, and reads no more than was signed. */
export async function addUpdateUpload(app: FastifyInstance): Promise<void> {
  await app.register((scope, _, done) => {
    scope.removeAllContentTypeParsers();
    scope.addContentTypeParser('*', (_request, _body, leaveUnread) => leaveUnread(null));
    scope.post('/api/update', { config: { access } }, async ({ raw, query, headers }, reply) => {
      if (Number(headers['content-length']) > MAX_SYSTEM_BYTES) {
        reply.header('Connection', 'close');
        throw new HoloseatError('too_large', `a bundle is at most ${MAX_SYSTEM_BYTES / 2 ** 20} MiB; check the file`);
      }
      try {
        const { localUpdater } = await import('../../appliance/updater/local.js');
        const accepted = await localUpdater.upload(raw, validate(input, query));
        return await reply.code(202).send(accepted);
      } catch (error) {
        // A sender that listens can then spare the ride the rest. Node would not keep any other connection open for it.
        if (error instanceof HoloseatError && error.details.field === 'riding' && reply.raw.shouldKeepAlive) {
          void drain(raw)
            .catch(() => {})
            .then(() => raw.complete || raw.destroy());
          throw error;
        }
        const tooSlow = error instanceof HoloseatError && error.code === 'timeout';
        if (!tooSlow) await drain(raw).catch(() => {});
        if (!raw.complete) reply.header('Connection', 'close');
        throw error;
      }
    });
    done();
  });
}
