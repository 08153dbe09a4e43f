// Whole systems to send to the emulated board, made from the image's own and signed by the shipped tool.
import { execFile, execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { tempFolder } from '../../support/folder.js';
import { OUTPUT } from '../machine.js';

const run = (program, ...args) => execFileSync(program, args, { stdio: ['ignore', 'ignore', 'inherit'] });

function write(root, files) {
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), content, { mode: 0o755 });
  }
}

/** `fillRoot` is given an empty folder's path. */
function signed(version, fillRoot, key = `${OUTPUT}/keys/release.key`) {
  const folder = tempFolder();
  const [system, root, bundle] = ['system', 'root', 'bundle'].map((name) => join(folder, name));
  cpSync(`${OUTPUT}/system`, system, { recursive: true });
  write(system, { 'package.json': JSON.stringify({ version }) });
  run('fdtput', '-t', 's', `${system}/boot.itb`, '/', 'description', `Holoseat ${version}`);
  fillRoot(root);
  const quickly = ['-comp', 'zstd', '-Xcompression-level', '3'];
  run('mksquashfs', root, `${system}/root.squashfs`, '-noappend', '-no-progress', ...quickly);
  run(process.execPath, 'dist/bin/release.js', 'build', '--system', folder, '--key', key, '--out', bundle);
  for (const path of [root, system]) rmSync(path, { recursive: true });
  return bundle;
}

/** The image's system under another version, as if built without --key. `files` go into its factory release. */
export const wholeSystem = (version, files = {}) =>
  signed(version, (root) => {
    run('unsquashfs', '-no-progress', '-d', root, `${OUTPUT}/system/root.squashfs`);
    rmSync(`${root}/etc/holoseat/release.pub`);
    const factory = `${root}/usr/lib/holoseat`;
    const about = JSON.parse(readFileSync(`${factory}/package.json`, 'utf8'));
    write(factory, { 'package.json': JSON.stringify({ ...about, version }), ...files });
  });

/** The shipped kernel and initramfs, and a root in which a BusyBox script takes systemd's place. */
export const smallSystem = (version, script, key) =>
  signed(
    version,
    (root) =>
      write(root, {
        busybox: readFileSync('build/stages/kernel/usr/bin/busybox'),
        'sbin/init': `#!/busybox sh\n${script}\n`,
        ...Object.fromEntries(['etc/machine-id', 'etc/holoseat/-', 'var/lib/-', 'dev/-'].map((path) => [path, ''])),
      }),
    key,
  );

/** Sends a bundle from the LAN with scripts/update. `done` gives its exit code and output, whatever they are. */
export function push(machine, bundle) {
  const args = ['dist/bin/update.js', 'push', `127.0.0.1:${machine.httpPort}`, bundle, `--token=${machine.token}`];
  let child;
  const done = new Promise((resolve) => {
    child = execFile(process.execPath, args, (error, stdout, stderr) =>
      resolve({ code: error ? error.code : 0, stdout, stderr }),
    );
  });
  const stop = () => child.kill();
  process.on('exit', stop);
  child.on('close', () => process.off('exit', stop));
  const said = (text) => new Promise((resolve) => child.stdout.on('data', (line) => line.includes(text) && resolve()));
  return { done, stop, said };
}
