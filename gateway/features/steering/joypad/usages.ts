import { type Item, malformed, TAG } from './items.js';

/** A usage with its page in the upper 16 bits. */
export const usageOf = (page: number, id: number): number => page * 0x10000 + id;
export const pageOf = (usage: number): number => Math.floor(usage / 0x10000);

/** Runs of usages, kept as runs because one item can name billions. */
export type UsageRuns = readonly { first: number; last: number }[];

export function usageAt(runs: UsageRuns, index: number): number | undefined {
  for (const { first, last } of runs) {
    if (index <= last - first) return index < 0 ? undefined : first + index;
    index -= last - first + 1;
  }
  return undefined;
}

/** The usages named by the local items before a main item. */
export function readUsages(locals: readonly { item: Item; page: number }[]): UsageRuns {
  const runs: { first: number; last: number }[] = [];
  let bound: { item: Item; usage: number } | undefined;
  /** Within delimiters, the usages after the first are other names for the same control. */
  let limit = Infinity;
  for (const { item, page } of locals) {
    const usage = item.sizeBytes === 4 ? item.unsigned : usageOf(page, item.unsigned);
    if (item.tag === TAG.delimiter) limit = item.unsigned ? runs.length + 1 : Infinity;
    else if (runs.length >= limit) continue;
    else if (item.tag === TAG.usage) runs.push({ first: usage, last: usage });
    else if (!bound || bound.item.tag === item.tag) bound = { item, usage };
    else {
      const [first, last] = item.tag === TAG.usageMaximum ? [bound.usage, usage] : [usage, bound.usage];
      if (last < first) throw malformed(item.at, 'Usage Maximum is below Usage Minimum');
      runs.push({ first, last });
      bound = undefined;
    }
  }
  if (bound) throw malformed(bound.item.at, 'Usage Minimum and Usage Maximum do not come as a pair');
  return runs;
}
