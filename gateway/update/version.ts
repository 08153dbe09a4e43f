/** A semantic version. It becomes part of a folder's name, so nothing else may pass. */
export const VERSION = /^(\d{1,9}\.\d{1,9}\.\d{1,9})(?:-([0-9A-Za-z.-]{1,40}))?(?:\+[0-9A-Za-z.-]{1,40})?$/;

function compareIdentifiers(a: string, b: string): number {
  const [aIsNumber, bIsNumber] = [/^\d+$/.test(a), /^\d+$/.test(b)];
  if (aIsNumber && bIsNumber) return Number(a) - Number(b);
  if (aIsNumber !== bIsNumber) return aIsNumber ? -1 : 1;
  return Number(a > b) - Number(a < b);
}

function compareDotted(a: string, b: string): number {
  const [left, right] = [a.split('.'), b.split('.')];
  const orders = left.slice(0, right.length).map((part, index) => compareIdentifiers(part, right[index] ?? ''));
  return orders.find((order) => order !== 0) ?? left.length - right.length;
}

/** Negative when `a` is the older. A pre-release is older than its release; anything unreadable counts as 0.0.0. */
export function compareVersions(a: string, b: string): number {
  const [, aCore = '0.0.0', aPre] = VERSION.exec(a) ?? [];
  const [, bCore = '0.0.0', bPre] = VERSION.exec(b) ?? [];
  return compareDotted(aCore, bCore) || (aPre && bPre ? compareDotted(aPre, bPre) : Number(!aPre) - Number(!bPre));
}
