import * as z from 'zod/mini';
import type { StoreKind } from '../../platform/storage/store.js';
import { wholeNumber } from '../../protocol/validate.js';
import type { Identity } from './contract.js';

/** Empty until the unit has first been advertised. */
export const IDENTITY: StoreKind<Identity | null> = {
  name: 'identity',
  schema: z.nullable(z.object({ id: z.string().check(z.regex(/^[\w-]{1,64}$/)), number: wholeNumber(1, 9999) })),
  initial: null,
};

export const newIdentity = (): Identity => ({ id: crypto.randomUUID(), number: 1 });
