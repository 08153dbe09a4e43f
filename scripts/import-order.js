// @ts-check
// An ESLint rule: within gateway/, imports point one way.
import { dirname, relative, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';

const GATEWAY = fileURLToPath(new URL('../gateway', import.meta.url));

/** A part may import itself and the rows above its own. */
const LAYERS = [
  ['protocol'],
  ['core', 'platform'],
  ['sources', 'outputs', 'controller', 'appliance', 'pixy2', 'client'],
  ['api'],
  ['features'],
  ['app'],
  ['cli'],
];

/** @type {Record<string, string[]>} These run in browsers, on the public API alone. */
const ONLY = { client: ['protocol', 'platform/backoff'], page: ['client', 'protocol', 'platform/text'] };

/** @type {(path: string) => string} */
const moduleOf = (path) =>
  relative(GATEWAY, path)
    .replaceAll(sep, '/')
    .replace(/\.[jt]sx?$/, '');

/** @type {(part: string) => string[]} */
function allowedFor(part) {
  const row = LAYERS.findIndex((parts) => parts.includes(part));
  return [part, ...(ONLY[part] ?? LAYERS.slice(0, Math.max(row, 0)).flat())];
}

/** @type {import('eslint').Rule.RuleModule} */
export const importOrder = {
  create(context) {
    const [from = ''] = moduleOf(context.filename).split('/');
    return {
      /** @param {import('estree').Literal} node */
      ':matches(ImportDeclaration, ImportExpression, ExportNamedDeclaration, ExportAllDeclaration) > Literal.source'(
        node,
      ) {
        if (!String(node.value).startsWith('.')) return;
        const to = moduleOf(resolve(dirname(context.filename), String(node.value)));
        if (allowedFor(from).some((allowed) => `${to}/`.startsWith(`${allowed}/`))) return;
        context.report({ node, message: `${from} may not import ${to}; see scripts/import-order.js` });
      },
    };
  },
};
