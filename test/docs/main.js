import t from '../support/tap.js';
import { startComputer } from './computer.js';
import { readManual } from './manual.js';
import { entryFor, GROUPS, NOT_RUN } from './plan.js';

const named = process.argv.slice(2);
const unknown = named.find((name) => !(name in GROUPS));
if (unknown) throw new Error(`there is no group "${unknown}"; use ${Object.keys(GROUPS).join(', ')}`);
const chosen = Object.keys(GROUPS).filter((name) => named.length === 0 || named.includes(name));

t.setTimeout(0);
const computer = await startComputer();
t.teardown(computer.stop);
const manual = readManual(computer.clone);
const needsBuild = chosen.some((name) => name !== 'firmware');
if (needsBuild && !chosen.includes('install')) await computer.sh('npm ci', { online: true });

/** A command as written, but for the words that stand for the user's own, such as FILE. */
const filled = (text, words = {}) => text.replace(/\S+/g, (word) => (Object.hasOwn(words, word) ? words[word] : word));

for (const entry of chosen.flatMap((name) => GROUPS[name])) {
  const [, check] = entry;
  for (const command of manual.commands.filter(({ text }) => entryFor(text) === entry)) {
    await t.test(`${command.page}: ${command.text}`, { timeout: 0 }, (t) => {
      const background = (script, options) => {
        const job = computer.start(script, options);
        t.teardown(job.stop);
        return job;
      };
      return check(t, {
        ...computer,
        ...command,
        manual,
        /** Starts another script, for as long as this check lasts. */
        background,
        /** Runs the command to its end, and gives what it printed. */
        run: (words, options) => computer.sh(filled(command.text, words), options),
        /** Starts the command, for as long as this check lasts. */
        launch: (words, options) => background(filled(command.text, words), options),
      });
    });
  }
}

for (const { page, text } of manual.commands) {
  const entry = entryFor(text);
  if (!entry) t.fail(`${page}: ${text} has neither a check nor a reason in test/docs/plan.js`);
  else if (NOT_RUN.includes(entry)) t.comment(`not run: ${text} (${entry[1]})`);
}
