import { execFileSync } from 'node:child_process';
import { renameSync, writeFileSync } from 'node:fs';
import { tempFolder } from './folder.js';

/** A wall clock that can be stepped, through libfaketime, for a program run with `env`. Monotonic time stays real. */
export function steppableClock(date) {
  const library = execFileSync('dpkg', ['-L', 'libfaketime'], { encoding: 'utf8' }).match(/\S+libfaketimeMT.so.1/)[0];
  const file = `${tempFolder()}/clock`;
  const clock = {
    env: {
      LD_PRELOAD: library,
      FAKETIME_TIMESTAMP_FILE: file,
      FAKETIME_CACHE_DURATION: '1',
      FAKETIME_DONT_FAKE_MONOTONIC: '1',
    },
    set(to) {
      const offsetS = Math.round((to - Date.now()) / 1000);
      writeFileSync(`${file}.new`, `${offsetS < 0 ? '' : '+'}${offsetS}\n`);
      renameSync(`${file}.new`, file);
    },
  };
  clock.set(date);
  return clock;
}
