import compare from 'semver/functions/compare.js';

/** A semantic version. It becomes part of a folder's name, so nothing else may pass. */
export const VERSION = /^(\d{1,9}\.\d{1,9}\.\d{1,9})(?:-([0-9A-Za-z.-]{1,40}))?(?:\+[0-9A-Za-z.-]{1,40})?$/;

/** A bundle's version may have leading zeros and empty words, which semver refuses. One prefix on all words keeps their order. */
function strictForm(version: string): string {
  const [, core = '0.0.0', preRelease] = VERSION.exec(version) ?? [];
  const strict = (dotted: string): string =>
    dotted
      .split('.')
      .map((part) => (/^\d+$/.test(part) ? BigInt(part) : `x${part}`))
      .join('.');
  return preRelease ? `${strict(core)}-${strict(preRelease)}` : strict(core);
}

/** Negative when `a` is the older. A pre-release is older than its release; anything unreadable counts as 0.0.0. */
export const compareVersions = (a: string, b: string): number => compare(strictForm(a), strictForm(b));
