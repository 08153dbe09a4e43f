// Preloaded into the updater. Logs each call that changes the disk or the service to STEP_LOG, and dies before
// step KILL_AT. An fsync is logged but is no step, because a killed process cannot tell it from the step before.
const childProcess = require('node:child_process');
const fs = require('node:fs');
const { syncBuiltinESMExports } = require('node:module');
const { promisify } = require('node:util');

const { appendFileSync, existsSync, readlinkSync } = fs;
let steps = 0;
let inside = false;

const changesNothing = (name, [path, flags]) =>
  (name === 'openSync' && !String(flags).startsWith('w')) ||
  (name === 'rmSync' && !existsSync(path)) ||
  (name === 'mkdirSync' && existsSync(path));

function watched(name, real) {
  return (...args) => {
    if (inside || changesNothing(name, args)) return real(...args);
    inside = true;
    try {
      if (name !== 'fsyncSync' && ++steps === Number(process.env.KILL_AT)) process.kill(process.pid, 'SIGKILL');
      const path = typeof args[0] === 'number' ? readlinkSync(`/proc/self/fd/${args[0]}`) : args[0];
      const to = name === 'renameSync' ? args[1] : undefined;
      if (process.env.STEP_LOG) appendFileSync(process.env.STEP_LOG, `${JSON.stringify({ name, path, to })}\n`);
      return real(...args);
    } finally {
      inside = false;
    }
  };
}

for (const name of ['mkdirSync', 'openSync', 'writeFileSync', 'fsyncSync', 'renameSync', 'rmSync'])
  fs[name] = watched(name, fs[name]);
const execFile = watched('execFile', promisify(childProcess.execFile));
childProcess.execFile = Object.assign(childProcess.execFile.bind(), { [promisify.custom]: execFile });
syncBuiltinESMExports();
