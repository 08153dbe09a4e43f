import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

const FENCE = /^ *```(\w*)\n([^]*?)^ *```$/gm;
const SHELLS = ['sh', 'bash', 'shell', 'console'];
const PROGRAMS =
  `apt apt-get avahi-browse cat curl dns-sd dotnet git godot holoseat holoseat-update holoseat-wifi journalctl
  ls make node npm npx pip python python3 ssh sudo systemctl udevadm`.split(/\s+/);

/** Outside a shell block, one word alone is only a name. */
function isCommand(text) {
  const [program, ...args] = text.replace(/^([A-Z_]+=\S* )+/, '').split(' ');
  const isScript = /^(\.\/|\.ci\/|scripts\/|test\/|\/usr\/)/.test(program);
  const hasFlag = /^[a-z][\w-]*$/.test(program) && /^--?[a-z]/.test(args[0] ?? '');
  return args.length > 0 && (PROGRAMS.includes(program) || isScript || hasFlag);
}

/** `said` is the comment after a command, or in a console block the lines under it. */
function commandsOfBlock(language, body) {
  if (language === 'console') {
    const [, ...turns] = body.split(/^ *\$ /m);
    return turns.map((turn) => turn.split(/\n([^]*)/)).map(([text, said]) => ({ text, said }));
  }
  return body
    .split(/(?<!\\)\n/)
    .map((line) => line.trim().split(/(?:^|\s+)# ?(.*)/))
    .map(([text, said = '']) => ({ text, said }))
    .filter(({ text }) => (SHELLS.includes(language) ? text : !language && isCommand(text)));
}

/** The commands that a page shows, in blocks and inline. */
export function commandsOf(markdown) {
  const inBlocks = [...markdown.matchAll(FENCE)].flatMap(([, language, body]) => commandsOfBlock(language, body));
  const spans = [...markdown.replace(FENCE, '').matchAll(/`([^`]+)`/g)].map(([, text]) => text.replace(/\s+/g, ' '));
  return [...inBlocks, ...spans.filter(isCommand).map((text) => ({ text, said: '' }))];
}

/** The README and docs of the checkout at `root`, and their commands, each once. */
export function readManual(root) {
  const docs = readdirSync(join(root, 'docs'), { recursive: true }).filter((name) => name.endsWith('.md'));
  const names = ['README.md', ...docs.map((name) => `docs/${name}`)];
  const pages = Object.fromEntries(names.map((name) => [name, readFileSync(join(root, name), 'utf8')]));
  const commands = new Map();
  for (const [page, markdown] of Object.entries(pages)) {
    for (const command of commandsOf(markdown)) {
      if (!commands.get(command.text)?.said) commands.set(command.text, { page, ...command });
    }
  }
  return {
    pages,
    commands: [...commands.values()],
    /** The first block of that language on a page. */
    block: (page, language) => [...pages[page].matchAll(FENCE)].find(([, found]) => found === language)[2],
  };
}
