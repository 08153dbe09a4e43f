import { createHash, createPrivateKey, createPublicKey, generateKeyPairSync, type KeyObject } from 'node:crypto';
import { lstatSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { HoloseatError } from '../../protocol/errors.js';
import { causeOf, readTextIfAny } from '../updater/files.js';

/** The 32 bytes of an Ed25519 public key, from either half of the pair. */
export const rawKeyOf = (key: KeyObject): Buffer => Buffer.from(key.export({ format: 'jwk' }).x ?? '', 'base64url');

export const keyFromRaw = (raw: Buffer): KeyObject =>
  createPublicKey({ format: 'jwk', key: { kty: 'OKP', crv: 'Ed25519', x: raw.toString('base64url') } });

export const fingerprintOf = (raw: Buffer): string => createHash('sha256').update(raw).digest('hex').slice(0, 16);

/** Writes release.key and release.pub, and returns their fingerprint. */
export function generateKeys(folder: string): string {
  const [secretPath, publicPath] = [join(folder, 'release.key'), join(folder, 'release.pub')];
  const { privateKey, publicKey } = generateKeyPairSync('ed25519');
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    const taken = [secretPath, publicPath].find((path) => lstatSync(path, { throwIfNoEntry: false }));
    if (taken) throw new Error(`${taken} already exists, and boards may depend on it`);
    writeFileSync(secretPath, privateKey.export({ type: 'pkcs8', format: 'pem' }), { flag: 'wx', mode: 0o600 });
    writeFileSync(publicPath, publicKey.export({ type: 'spki', format: 'pem' }), { flag: 'wx' });
  } catch (error) {
    throw new HoloseatError('invalid', `cannot make keys in ${folder}: ${causeOf(error)}; choose another folder`);
  }
  return fingerprintOf(rawKeyOf(publicKey));
}

function readKeys(path: string, half: 'PUBLIC' | 'PRIVATE', parse: (pem: string) => KeyObject): KeyObject[] {
  const fix = `give the ${half === 'PUBLIC' ? 'release.pub' : 'release.key'} made by "scripts/release keygen"`;
  const text = readTextIfAny(path);
  if (text === undefined) throw new HoloseatError('invalid', `there is no key file ${path}; ${fix}`);
  try {
    const blocks = text.match(new RegExp(`-----BEGIN ${half} KEY-----[^-]+-----END ${half} KEY-----`, 'g')) ?? [];
    const keys = blocks.map((block) => parse(block.replace(/\s*\n\s*/g, '\n')));
    if (keys.length > 0 && keys.every((key) => key.asymmetricKeyType === 'ed25519')) return keys;
  } catch {
    // OpenSSL's own words would not help; the refusal below says what is wanted.
  }
  throw new HoloseatError('invalid', `${path} is not an Ed25519 ${half.toLowerCase()} key; ${fix}`);
}

/** The file may hold several keys, so that one can be replaced without stranding a board. */
export const readTrustedKeys = (path: string): Buffer[] => readKeys(path, 'PUBLIC', createPublicKey).map(rawKeyOf);

export const readSigningKey = (path: string): KeyObject => readKeys(path, 'PRIVATE', createPrivateKey)[0] as KeyObject;
