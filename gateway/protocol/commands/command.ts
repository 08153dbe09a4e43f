import * as z from 'zod/mini';

/**
 * Who may run a command. `open`: anyone who can reach the unit. `read` and `live`: unpaired callers too, unless
 * access is `paired`; a `live` command changes something until restart. `trusted`: paired and local callers.
 */
export type AccessLevel = 'open' | 'read' | 'live' | 'trusted';

export type Route = `${'GET' | 'PUT' | 'POST' | 'DELETE'} /api/${string}`;

/** One operation of the API. Validation, REST, OpenAPI and the client's types all come from this. */
export interface Command {
  summary: string;
  access: AccessLevel;
  /** REST routes that run it. Query, body and `:parameters` together make its input. */
  routes: readonly Route[];
  input: z.ZodMiniType;
  output: z.ZodMiniType;
  /** The media type of an answer that is not JSON: a string for `text/…`, else bytes, which messages carry as base64. */
  produces?: string;
  /** The name under which REST offers the answer for saving, with the route's `:parameters` filled in. */
  fileName?: string;
  /** The media type of a body that is streamed. The network thread serves such a route itself. */
  consumes?: string;
}

export const nothing = z.object({});

/** A command that takes no input and changes nothing. */
export const query = <O extends z.ZodMiniType>(
  path: `/api/${string}`,
  summary: string,
  output: O,
): Omit<Command, 'input' | 'output'> & { input: typeof nothing; output: O } => ({
  summary,
  access: 'read',
  routes: [`GET ${path}`],
  input: nothing,
  output,
});

export function splitRoute(route: Route): { method: string; path: string; parameters: string[] } {
  const [method, path] = route.split(' ') as [string, string];
  return { method, path, parameters: path.match(/(?<=:)\w+/g) ?? [] };
}
