// Preloaded into the updater. Logs each call that changes the disk or the service to STEP_LOG, and dies before
// step KILL_AT. An fsync is logged but is no step, because a killed process cannot tell it from the step before.
// With COPY_TO it leaves there, before each step, what a power cut would leave of the board.
const childProcess = require('node:child_process');
const fs = require('node:fs');
const { syncBuiltinESMExports } = require('node:module');
const { promisify } = require('node:util');

const { appendFileSync, existsSync, readlinkSync } = fs;
let steps = 0;
let inside = false;

const changesNothing = (name, [path, flags]) =>
  (name === 'open' && !String(flags).startsWith('w')) ||
  (name === 'rm' && !existsSync(path)) ||
  (name === 'mkdir' && existsSync(path));

function copyBoard() {
  const parts = ['var', 'sys', 'dev'].map((part) => `${process.env.HOLOSEAT_ROOT}/${part}`);
  childProcess.spawnSync('sh', ['-c', 'mkdir -p "$0" && cp -a "$@" "$0"', `${process.env.COPY_TO}/${steps}`, ...parts]);
}

function watched(name, real) {
  return (...args) => {
    if (inside || changesNothing(name, args)) return real(...args);
    inside = true;
    try {
      if (name !== 'fsync' && ++steps === Number(process.env.KILL_AT)) process.kill(process.pid, 'SIGKILL');
      const path = typeof args[0] === 'number' ? readlinkSync(`/proc/self/fd/${args[0]}`) : args[0];
      // Nothing reads a draft, so only its renaming can make a difference.
      const isAmidDraft = name !== 'rename' && String(path).endsWith('.new');
      if (process.env.COPY_TO && name !== 'fsync' && !isAmidDraft) copyBoard();
      const to = name === 'rename' ? args[1] : undefined;
      if (process.env.STEP_LOG) appendFileSync(process.env.STEP_LOG, `${JSON.stringify({ name, path, to })}\n`);
      return real(...args);
    } finally {
      inside = false;
    }
  };
}

// A call has one name, whether it is synchronous, a promise's or a file handle's.
for (const name of ['mkdir', 'open', 'writeFile', 'fsync', 'rename', 'rm']) {
  fs[`${name}Sync`] = watched(name, fs[`${name}Sync`]);
  if (name in fs.promises) fs.promises[name] = watched(name, fs.promises[name]);
}
const { open } = fs.promises;
fs.promises.open = async (...args) => {
  const handle = await open(...args);
  for (const [method, name] of Object.entries({ writeFile: 'writeFile', sync: 'fsync' })) {
    const real = handle[method].bind(handle);
    handle[method] = watched(name, (_, ...rest) => real(...rest)).bind(undefined, handle.fd);
  }
  return handle;
};
const execFile = watched('execFile', promisify(childProcess.execFile));
childProcess.execFile = Object.assign(childProcess.execFile.bind(), { [promisify.custom]: execFile });
syncBuiltinESMExports();
