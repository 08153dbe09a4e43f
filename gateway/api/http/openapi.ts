import * as z from 'zod/mini';
import { splitRoute, type AccessLevel, type Command, type Route } from '../../protocol/commands/command.js';
import { COMMANDS } from '../../protocol/commands/index.js';
import { ERROR_STATUS } from '../../protocol/errors.js';
import { SOFTWARE_VERSION } from '../../protocol/version.js';
import { acceptedForms, givenForm, type JsonSchema } from './json-schema.js';

const WHO: Readonly<Record<AccessLevel, string>> = {
  open: 'Needs no pairing.',
  read: 'Needs a token, which may be a guest one, only in the `paired` mode or from a page of another origin.',
  live: 'Lasts until restart. Guests are rate-limited and may use only harmless keys.',
  trusted: 'For paired callers and loopback. A guest token is not enough.',
};

const refusal = z.object({ error: z.string(), code: z.enum(Object.keys(ERROR_STATUS)), field: z.optional(z.string()) });

const JSON_TYPE = 'application/json';
const REFUSAL = { $ref: '#/components/schemas/Refusal' };

const content = (type: string, schema: object): object => ({ content: { [type]: { schema } } });

const refused = {
  description: 'Refused; `code` says why',
  headers: {
    'Retry-After': {
      description: 'Seconds to wait, with `too_many` or a clash in pairing',
      schema: { type: 'integer' },
    },
  },
  ...content(JSON_TYPE, REFUSAL),
};

function without({ properties, required, ...schema }: JsonSchema, names: readonly string[]): JsonSchema {
  const kept = (name: string): boolean => !names.includes(name);
  return {
    ...schema,
    ...(properties && { properties: Object.fromEntries(Object.entries(properties).filter(([name]) => kept(name))) }),
    ...(required?.some(kept) && { required: required.filter(kept) }),
  };
}

function request({ input, consumes }: Command, route: Route): object {
  const { method, parameters: inPath } = splitRoute(route);
  const own = givenForm(input);
  const accepted = acceptedForms(input);
  const schemaOf = (name: string): unknown => (accepted.properties ?? own.properties)?.[name];
  const { properties = {}, required = [] } = without(own, inPath);
  const fields = Object.keys(properties);

  const takesJson = method !== 'GET' && !consumes;
  // Many HTTP clients cannot send a body with DELETE.
  const inQuery = takesJson && method !== 'DELETE' ? [] : fields;
  const parameters = [
    ...inPath.map((name) => ({ name, in: 'path', required: true, schema: schemaOf(name) })),
    ...inQuery.map((name) => ({
      name,
      in: 'query',
      required: !takesJson && required.includes(name),
      schema: schemaOf(name),
    })),
  ];
  if (consumes) return { parameters, requestBody: { required: true, ...content(consumes, {}) } };
  if (!takesJson) return { parameters };
  const body = {
    ...(fields.length === 0 && { description: 'None is needed' }),
    ...content(JSON_TYPE, without(accepted, inPath)),
  };
  return { parameters, requestBody: { required: required.length > 0 && inQuery.length === 0, ...body } };
}

function responses({ output, produces = JSON_TYPE }: Command): object {
  const answer = givenForm(output);
  // REST gives an answer whose `ok` is false the status 503.
  const hasVerdict = answer.properties?.ok !== undefined;
  const unwell = { description: '`ok` is false, or refused', ...content(JSON_TYPE, { anyOf: [answer, REFUSAL] }) };
  return {
    '2XX': { description: 'Done', ...content(produces, answer) },
    ...(hasVerdict && { 503: unwell }),
    default: refused,
  };
}

const UNCHANGED = { 304: { description: '`If-None-Match` has its ETag' } };

/** A route that serves a file. It is no command, and so has no `operationId`. */
const file = (summary: string, access: AccessLevel, type: string, schema: JsonSchema, more = {}): object => ({
  get: {
    summary,
    description: WHO[access],
    responses: { '2XX': { description: 'The file', ...content(type, schema) }, ...more, default: refused },
  },
});

/** The OpenAPI description, made from the schemas that validate the commands. */
export function openApi(): object {
  const paths: Record<string, Record<string, object>> = {};
  for (const [name, command] of Object.entries(COMMANDS)) {
    for (const [index, route] of command.routes.entries()) {
      const { method, path } = splitRoute(route);
      const item = (paths[path.replace(/:(\w+)/g, '{$1}')] ??= {});
      item[method.toLowerCase()] = {
        // An id names a command and must be unique, so a command's further routes go without.
        ...(index === 0 && { operationId: name }),
        summary: command.summary,
        description: `${index === 0 ? '' : `Another route to \`${name}\`. `}${WHO[command.access]}`,
        ...request(command, route),
        responses: responses(command),
      };
    }
  }
  return {
    openapi: '3.1.0',
    info: { title: 'Holoseat', version: SOFTWARE_VERSION },
    paths: {
      ...paths,
      '/api/openapi.json': file('This document', 'read', JSON_TYPE, { type: 'object' }),
      '/client.js': file(
        'The browser client, as one ES module',
        'open',
        'text/javascript',
        { type: 'string' },
        UNCHANGED,
      ),
    },
    security: [{}, { token: [] }],
    components: {
      schemas: { Refusal: givenForm(refusal) },
      securitySchemes: { token: { type: 'http', scheme: 'bearer' } },
    },
  };
}
