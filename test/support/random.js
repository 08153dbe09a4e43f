import { createHash } from 'node:crypto';

/** Repeatable random numbers. SEED in the environment moves every property test to other cases. */
export function seeded(label) {
  const state = new Uint32Array(
    new Uint8Array(
      createHash('md5')
        .update(`${label}/${process.env.SEED ?? 1}`)
        .digest(),
    ).buffer,
  );
  // Marsaglia's xorshift128.
  const fraction = () => {
    const mixed = state[3] ^ (state[3] << 11);
    state.copyWithin(1, 0, 3);
    state[0] = state[1] ^ (state[1] >>> 19) ^ mixed ^ (mixed >>> 8);
    return state[0] / 2 ** 32;
  };
  const int = (low, high) => low + Math.floor(fraction() * (high - low + 1));
  return {
    fraction,
    int,
    chance: (odds) => fraction() < odds,
    pick: (items) => items[int(0, items.length - 1)],
    bytes: (length) => Buffer.from(Array.from({ length }, () => int(0, 255))),
  };
}
