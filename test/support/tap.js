// tap, with a partial match that can fail. Its own take 'disconnected' for 'connected', and any array for [].
import tap from 'tap';

const isPattern = (value) => value?.constructor === Object && Object.keys(value).length > 0;

/** What `wanted` asks about in `found`, in the same shape, so that the two compare strictly and give a useful diff. */
export function partOf(found, wanted) {
  if (wanted instanceof RegExp) return typeof found === 'string' && wanted.test(found) ? wanted : found;
  if (Array.isArray(wanted) && Array.isArray(found)) return found.map((item, index) => partOf(item, wanted[index]));
  if (!isPattern(wanted) || typeof found !== 'object' || found === null) return found;
  return Object.fromEntries(Object.entries(wanted).map(([key, value]) => [key, partOf(found[key], value)]));
}

export default tap.applyPlugin((test) => ({
  /** Objects may have more keys, and a RegExp tests a string. All else is strictly equal, the length of arrays too. */
  fits(found, wanted, message = 'should fit the pattern') {
    test.t.currentAssert = test.t.fits;
    return test.t.strictSame(partOf(found, wanted), wanted, message);
  },
}));
