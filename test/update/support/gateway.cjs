// A stand-in for the gateway that starts in a tenth of the time. bundles.js puts `release` in front of it.
/* global release */
const { existsSync, readFileSync, renameSync, writeFileSync } = require('node:fs');
const { createServer } = require('node:http');

const root = process.env.HOLOSEAT_ROOT;
const { host, port } = JSON.parse(readFileSync(process.argv[process.argv.indexOf('--config') + 1]));

if (release.writes) writeFileSync(`${root}/var/lib/holoseat/${release.writes}`, `written by ${release.version}`);
if (release.crashes) process.exit(1);

let looks = 0;
createServer((request, response) => {
  const problems = [...(existsSync(`${root}/unplugged`) ? ['no USB host'] : []), ...(release.problems ?? [])];
  const answers = {
    '/api/health': () => {
      if (++looks === release.crashesAtLook) process.exit(1);
      if (existsSync(`${root}/riding-soon`)) renameSync(`${root}/riding-soon`, `${root}/riding`);
      return { ok: problems.length === 0, problems };
    },
    '/api/ride': () => {
      const riding = existsSync(`${root}/riding`);
      if (riding) writeFileSync(`${root}/asked`, '.', { flag: 'a' });
      return { riding };
    },
    '/version': () => release.version,
  };
  response.end(JSON.stringify(answers[request.url]()));
}).listen(port, host);
