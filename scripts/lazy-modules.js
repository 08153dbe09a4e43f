// @ts-check
// Keeps out of a bundle's start what its libraries load for features that the gateway does not use.

/** Loaded when first used. Debian's Node has no code cache for its own modules, so each of those is compiled anew. */
const LAZY = /^(node:)?(child_process|cluster|http2|https|tls|zlib|duplexify|mime-types)$/;
/** It would rewrite every stack trace of the thread, and there are no source maps. */
const DROPPED = /^source-map-support\/register$/;

/** @param {string} name */
const lazily = (name) => `
  const load = () => require(${JSON.stringify(name)});
  module.exports = new Proxy(function () {}, {
    get: (_, key) => (key === '__esModule' ? undefined : load()[key]),
    construct: (_, args) => new (load())(...args),
  });`;

/** @type {import('esbuild').Plugin} */
export const lazyModules = {
  name: 'lazy-modules',
  setup(build) {
    build.onResolve({ filter: LAZY }, ({ path, namespace, importer }) => {
      if (namespace === 'lazy') return { path, external: true };
      return importer.includes('node_modules') ? { path, namespace: 'lazy' } : undefined;
    });
    build.onLoad({ filter: LAZY, namespace: 'lazy' }, ({ path }) => ({ contents: lazily(path) }));
    build.onResolve({ filter: DROPPED }, ({ path }) => ({ path, namespace: 'dropped' }));
    build.onLoad({ filter: DROPPED, namespace: 'dropped' }, () => ({ contents: '' }));
  },
};
