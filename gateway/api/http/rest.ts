import type { FastifyInstance } from 'fastify';
import { splitRoute } from '../../protocol/commands/command.js';
import { COMMANDS, commandNamed } from '../../protocol/commands/index.js';
import { invalidField, isObject } from '../../protocol/validate.js';
import type { RemoteController } from '../thread/remote.js';

/** The parameter by which another route deletes just one of the things at `path`, if there is such a route. */
function memberParameterOf(path: string): string | undefined {
  const routes = Object.values(COMMANDS).flatMap((command) => command.routes);
  const member = routes.find((route) => route.startsWith(`DELETE ${path}/:`));
  return member && splitRoute(member).parameters.at(-1);
}

function attachment(fileName: string, parameters: Record<string, string>): string {
  const filled = fileName.replace(/:(\w+)/g, (_, key: string) => encodeURIComponent(parameters[key] ?? ''));
  return `attachment; filename="${filled}"`;
}

/** Gives each command its routes. */
export function addRest(app: FastifyInstance, controller: RemoteController): void {
  for (const name of Object.keys(COMMANDS).map(commandNamed)) {
    const { routes, access, produces, fileName, consumes } = COMMANDS[name];
    if (consumes) continue;
    for (const { method, path } of routes.map(splitRoute)) {
      const parameter = method === 'DELETE' ? memberParameterOf(path) : undefined;
      app.route({
        method,
        url: path,
        config: { access },
        async handler({ body = {}, query, params, role, url }, reply) {
          if (!isObject(body)) throw invalidField('the body', 'must be a JSON object');
          const input = { ...(query as object), ...body, ...(params as object) };
          // `DELETE /api/things/$ID` with an empty variable must not mean all of them.
          if (parameter && /^[^?]*\/(\?|$)/.test(url) && Object.keys(input).length === 0) {
            throw invalidField('the path', `ends in /; add the ${parameter}, or drop the / to delete all`);
          }
          const result = await (method === 'GET'
            ? controller.read(`${role} ${url}`, name, input, role)
            : controller.run(name, input, role, (withdraw) => reply.raw.on('close', withdraw)));
          if (isObject(result) && 'ok' in result && result.ok === false) reply.code(503);
          if (produces) reply.type(typeof result === 'string' ? `${produces}; charset=utf-8` : produces);
          if (fileName) reply.header('Content-Disposition', attachment(fileName, params as Record<string, string>));
          return reply.header('Cache-Control', 'no-store').send(result);
        },
      });
    }
  }

  let description: string | undefined;
  app.get('/api/openapi.json', { config: { access: 'read' } }, async (_, reply) => {
    description ??= JSON.stringify((await import('./openapi.js')).openApi());
    return reply.type('application/json').send(description);
  });
}
