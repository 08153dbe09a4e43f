import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../rig/build.js';
import t from '../support/tap.js';
import { commandsOf, readManual } from './manual.js';
import { entryFor, GROUPS, NOT_RUN } from './plan.js';

const { pages, commands } = readManual(ROOT);

t.test('every command in the manual is run by npm run test:docs, or has a reason not to be', async (t) => {
  const unknown = commands.filter(({ text }) => !entryFor(text)).map(({ page, text }) => `${page}: ${text}`);
  t.strictSame(unknown, [], 'add a check under test/docs/checks, or a reason to test/docs/plan.js');

  const used = new Set(commands.map(({ text }) => entryFor(text)));
  const unused = [...NOT_RUN, ...Object.values(GROUPS).flat()].filter((entry) => !used.has(entry));
  t.strictSame(
    unused.map(([pattern]) => pattern),
    [],
    'and none is left over',
  );
});

t.test('the scripts that it names exist, run or not', async (t) => {
  const { scripts } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  const named = (pattern) => Object.values(pages).flatMap((page) => page.match(pattern) ?? []);
  const files = named(/(?<=[`\s])scripts\/[\w-]+(\.js)?/g).filter((file) => !existsSync(join(ROOT, file)));
  t.strictSame([...files, ...named(/(?<=npm run )\w[\w:-]*\w/g).filter((name) => !(name in scripts))], []);
});

t.test('commands are found however a page shows them', async (t) => {
  const page = [
    'Run `A=1 npm\ntest` or `odd --flag`; `scripts/flash`, `GET /api` and `--port 80` are names.',
    '```sh\n# first\nodd a#b \\\n  c  # gives d\n\n```',
    '```console\n$ odd e\nf\n$ odd g\n```',
    '```\ncurl h\nholoseat: an error\n```',
    '```js\nconst text = `npm start`;\n```',
  ];
  t.strictSame(commandsOf(page.join('\n\n')), [
    { text: 'odd a#b \\\n  c', said: 'gives d' },
    { text: 'odd e', said: 'f\n' },
    { text: 'odd g', said: '' },
    { text: 'curl h', said: '' },
    { text: 'A=1 npm test', said: '' },
    { text: 'odd --flag', said: '' },
  ]);
});
