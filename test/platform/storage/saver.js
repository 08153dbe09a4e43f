// Saves a long list without end, each time one generation on, and prints the generation of each finished save.
import { writeSync } from 'node:fs';
import * as z from 'zod/mini';
import { Storage } from '#gateway/platform/storage/storage.js';

const kind = { name: 'list', schema: z.array(z.number()), initial: [0] };
const store = new Storage(process.argv[2]).open(kind);
writeSync(
  1,
  `${JSON.stringify({ found: [...new Set(store.value)], length: store.value.length, problems: store.problems })}\n`,
);
for (;;) {
  await store.update(([generation]) => Array(5000).fill(generation + 1));
  writeSync(1, `${store.value[0]}\n`);
}
