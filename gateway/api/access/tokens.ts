import { createHash, randomBytes } from 'node:crypto';

export const newToken = (): string => randomBytes(32).toString('base64url');

/** Tokens are 256 random bits, so a fast unsalted hash keeps them as safe as a slow one would. */
export const hashOf = (token: string): string => createHash('sha256').update(token).digest('hex');
