// The tests start a gateway hundreds of times, so most releases hold a stand-in that costs no start of Node.
// Its process is a shell script, and the test's own process answers for it while it lives.
import { existsSync, renameSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';

/** Writing the same text again would leave the file empty for a moment, in which a test may cut the power or look. */
const writeOnce = (file, text) =>
  `had=; [ ! -e "${file}" ] || read -r had <"${file}"; [ "$had" = '${text}' ] || printf '${text}' >"${file}"`;

/** A release's entry file. It may overwrite the file that `writes` names, and prints its habits unless it `crashes`. */
export const standInScript = ({ writes, crashes, ...habits }) => `# stand-in
${writes ? writeOnce(`$HOLOSEAT_ROOT/var/lib/holoseat/${writes}`, `written by ${habits.version}`) : ''}
echo "$*" >"$HOLOSEAT_ROOT/arguments"
${crashes ? 'exit 1' : `echo '${JSON.stringify(habits)}'`}
read -r until_the_test_ends
exit
`;

/** Answers at the board's address until `service` exits. Files in the board's root set the scene. */
export function answerFor(service, { version, problems: own = [], crashesAtLook }, { address, path }) {
  let looks = 0;
  const answers = {
    '/api/health'() {
      if (++looks === crashesAtLook) service.kill('SIGKILL');
      if (looks >= crashesAtLook) return undefined;
      if (existsSync(path('riding-soon'))) renameSync(path('riding-soon'), path('riding'));
      const problems = [...(existsSync(path('unplugged')) ? ['no USB host'] : []), ...own];
      return { ok: problems.length === 0, problems };
    },
    '/api/ride'() {
      const riding = existsSync(path('riding'));
      writeFileSync(path(riding ? 'asked' : 'asked-at-rest'), '.', { flag: 'a' });
      return { riding };
    },
    '/api/update': () => (existsSync(path('no-updater')) ? {} : { phase: 'idle' }),
    '/version': () => version,
  };
  const server = createServer((request, response) => response.end(JSON.stringify(answers[request.url]())));
  server.listen(address.port, address.host);
  service.once('exit', () => server.close().closeAllConnections());
}
