import * as z from 'zod/mini';

/** The states of a sensor and of a link that work. */
const WORKING = ['ok', 'connected'];

const Part = z.optional(z.object({ state: z.string(), usb: z.optional(z.string()) }));

/** Only what every release's GET /api/health must keep, because a factory copy judges releases made years later. */
export const Health = z.object({ ok: z.boolean(), problems: z.array(z.unknown()), sensor: Part, link: Part });
export type Health = z.infer<typeof Health>;

/** A PC that falls asleep, as it well may once the ride is over, is listed as a problem but is no fault of a release. */
const faultCount = ({ problems, link }: Health): number => problems.length - Number(link?.usb === 'suspended');

/** Why a release is less healthy than the one before it was, if it is. Undefined health means no answer. */
export function regressionOf(now: Health | undefined, before: Health | undefined): string | undefined {
  if (!now) return 'it did not answer';
  if (!before) return undefined;
  const fresh = now.problems.filter((problem) => !before.problems.includes(problem));
  const detail = fresh.length > 0 ? ` (${JSON.stringify(fresh).slice(1, -1).slice(0, 300)})` : '';
  if (before.ok && !now.ok) return `it could not be pedalled${detail}`;
  if (faultCount(now) > faultCount(before)) return `it had new problems${detail}`;
  // One problem may have taken another's place. The wording may differ between releases, but the states do not.
  const lost = (['sensor', 'link'] as const).find(
    (part) => WORKING.includes(before[part]?.state ?? '') && !WORKING.includes(now[part]?.state ?? ''),
  );
  return lost && `its ${lost} did not work${detail}`;
}
