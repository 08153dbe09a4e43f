// @ts-check
// An ESLint rule: within gateway/, imports point one way.
import { dirname, relative, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';

const GATEWAY = fileURLToPath(new URL('../gateway', import.meta.url));

/** A part may import itself and the rows above its own. */
const LAYERS = [
  ['protocol', 'cadence', 'system'],
  ['text', 'hid', 'serial', 'sensor', 'access', 'transport', 'client'],
  ['trace', 'storage', 'link', 'pixy2', 'options'],
  ['controller', 'hardware'],
  ['replay', 'hsp', 'joypad', 'lean', 'update', 'wifi'],
  ['steering', 'network'],
  ['simulator'],
  ['services'],
  ['gateway', 'network-thread'],
  ['cli'],
];

/** @type {Record<string, string[]>} These run in browsers, on the public API alone. */
const ONLY = { client: ['protocol'], page: ['client', 'protocol', 'text'] };

/** @type {(path: string) => string} */
const partOf = (path) =>
  relative(GATEWAY, path)
    .split(sep)[0]
    ?.replace(/\.[jt]s$/, '') ?? '';

/** @type {(part: string) => string[]} */
function allowedFor(part) {
  const row = LAYERS.findIndex((parts) => parts.includes(part));
  return [part, ...(ONLY[part] ?? LAYERS.slice(0, Math.max(row, 0)).flat())];
}

/** @type {import('eslint').Rule.RuleModule} */
export const importOrder = {
  create(context) {
    const from = partOf(context.filename);
    return {
      /** @param {import('estree').Literal} node */
      ':matches(ImportDeclaration, ImportExpression, ExportNamedDeclaration, ExportAllDeclaration) > Literal.source'(
        node,
      ) {
        if (!String(node.value).startsWith('.')) return;
        const to = partOf(resolve(dirname(context.filename), String(node.value)));
        if (allowedFor(from).includes(to)) return;
        context.report({ node, message: `${from} may not import ${to}; see scripts/import-order.js` });
      },
    };
  },
};
