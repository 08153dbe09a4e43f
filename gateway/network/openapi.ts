import * as z from 'zod/mini';
import { splitRoute, type AccessLevel, type Command, type Route } from '../protocol/commands/command.js';
import { COMMANDS } from '../protocol/commands/index.js';
import { ERROR_STATUS } from '../protocol/errors.js';
import { SOFTWARE_VERSION } from '../protocol/version.js';

const WHO: Readonly<Record<AccessLevel, string>> = {
  open: 'Needs no pairing.',
  read: 'Needs pairing only under `--access paired`, or from a page of another origin.',
  live: 'Lasts until restart. Unpaired callers are rate-limited and may use only harmless keys.',
  trusted: 'For paired callers and loopback.',
};

const refusal = z.object({ error: z.string(), code: z.enum(Object.keys(ERROR_STATUS)), field: z.optional(z.string()) });

// The output side of a lenient schema is its one proper form, which is what callers should be shown.
function jsonSchema(schema: z.ZodMiniType): z.core.JSONSchema.BaseSchema {
  const json = z.toJSONSchema(schema, { unrepresentable: 'any' });
  delete json.$schema;
  return json;
}

const content = (type: string, schema: object): object => ({ content: { [type]: { schema } } });

function operation(operationId: string, command: Command, route: Route): object {
  const { method, parameters: inPath } = splitRoute(route);
  const { properties = {}, required = [], ...input } = jsonSchema(command.input);
  const others = Object.entries(properties).filter(([name]) => !inPath.includes(name));
  const hasBody = (method === 'PUT' || method === 'POST') && !command.consumes && others.length > 0;
  const body = {
    ...input,
    properties: Object.fromEntries(others),
    required: required.filter((name) => !inPath.includes(name)),
  };
  return {
    operationId,
    summary: command.summary,
    description: WHO[command.access],
    parameters: [
      ...inPath.map((name) => ({ name, in: 'path', required: true, schema: properties[name] })),
      ...(hasBody ? [] : others.map(([name, schema]) => ({ name, in: 'query', schema }))),
    ],
    ...(hasBody && { requestBody: content('application/json', body) }),
    ...(command.consumes && { requestBody: content(command.consumes, {}) }),
    responses: {
      '2XX': { description: 'Done', ...content(command.produces ?? 'application/json', jsonSchema(command.output)) },
      default: { description: 'Refused', ...content('application/json', { $ref: '#/components/schemas/Refusal' }) },
    },
  };
}

/** The OpenAPI description, made from the schemas that validate the commands. */
export function openApi(): object {
  const paths: Record<string, Record<string, object>> = {};
  for (const [name, command] of Object.entries(COMMANDS)) {
    for (const [index, route] of command.routes.entries()) {
      const { method, path } = splitRoute(route);
      const item = (paths[path.replace(/:(\w+)/g, '{$1}')] ??= {});
      item[method.toLowerCase()] = operation(index ? `${name}_${index + 1}` : name, command, route);
    }
  }
  return {
    openapi: '3.1.0',
    info: { title: 'Holoseat', version: SOFTWARE_VERSION },
    paths,
    security: [{}, { token: [] }],
    components: {
      schemas: { Refusal: jsonSchema(refusal) },
      securitySchemes: { token: { type: 'http', scheme: 'bearer' } },
    },
  };
}
