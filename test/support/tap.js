// tap, with a partial match that can fail. Its own take 'disconnected' for 'connected', and any array for [].
import t, { Test } from 'tap';

const isPattern = (value) => value?.constructor === Object && Object.keys(value).length > 0;

/** What `wanted` asks about in `found`, in the same shape, so that the two compare strictly and give a useful diff. */
export function partOf(found, wanted) {
  if (wanted instanceof RegExp) return typeof found === 'string' && wanted.test(found) ? wanted : found;
  if (Array.isArray(wanted) && Array.isArray(found)) return found.map((item, index) => partOf(item, wanted[index]));
  if (!isPattern(wanted) || typeof found !== 'object' || found === null) return found;
  return Object.fromEntries(Object.entries(wanted).map(([key, value]) => [key, partOf(found[key], value)]));
}

/**
 * Objects may have more keys, and a RegExp tests a string. All else is strictly equal, the length of arrays too.
 * It is no plugin, because a root test with an added plugin never ends if it has a teardown.
 */
Test.prototype.fits = function fits(found, wanted, message = 'should fit the pattern') {
  this.t.currentAssert = this.t.fits;
  return this.t.strictSame(partOf(found, wanted), wanted, message);
};

export default t;
