// A board that runs the image: its UBI volumes are files, and this plays U-Boot and the initramfs at each boot.
import { createHash, randomUUID } from 'node:crypto';
import { cpSync, existsSync, readdirSync } from 'node:fs';
import { hostTarget } from '#gateway/appliance/bundle/target.js';
import { until } from '../../../support/until.js';
import { Board } from './board.js';
import { filesOf, sign } from './bundles.js';

const NAMES = ['boot', 'boot_spare', 'root', 'root_spare', 'data', 'no_trial'];
export const CAPACITY_BYTES = 2 ** 18;

/** A root is JSON here, and long enough to arrive in several pieces. */
function rootOf(version, { abi = hostTarget().abi, ...habits } = {}) {
  const release = { ...filesOf(version, habits), 'release.json': JSON.stringify({ abi }) };
  return JSON.stringify({ release, padding: ' '.repeat(100_000) });
}

export function systemOf(version, { key, edit = () => {}, ...habits } = {}) {
  const parts = [`kernel of ${version}`, rootOf(version, habits)].map((text) => Buffer.from(text));
  const [boot, root] = parts.map((part) => ({
    bytes: part.length,
    sha256: createHash('sha256').update(part).digest('hex'),
  }));
  const manifest = { version, ...hostTarget(), abi: habits.abi ?? hostTarget().abi, board: 'chip-pro' };
  manifest.volumes = { boot, root };
  edit(manifest);
  return sign(JSON.stringify(manifest), Buffer.concat(parts), key);
}

export class ImageBoard extends Board {
  static make(t, settings) {
    const board = super.make(t, settings);
    for (const [slot, name] of NAMES.entries())
      for (const [file, value] of Object.entries({ name, reserved_ebs: 2, usable_eb_size: CAPACITY_BYTES / 2 }))
        board.write(`sys/class/ubi/ubi0_${slot}/${file}`, `${value}\n`);
    board.write('dev/ubi0_0', 'kernel of 1.0.0');
    board.write('dev/ubi0_2', rootOf('1.0.0'));
    return board;
  }

  /** The first release's updater, which other boards may run, refuses a file with this key. */
  set(settings) {
    super.set({ feedRestS: 0, ...settings });
  }

  names() {
    return readdirSync(this.path('sys/class/ubi')).map((entry) => this.read(`sys/class/ubi/${entry}/name`).trim());
  }

  powerOn() {
    this.onTrial = this.names().includes('trial') && this.read('read-only-flash') === undefined;
    this.write('proc/sys/kernel/random/boot_id', `${randomUUID()}\n`);
    if (this.onTrial) this.write('sys/class/ubi/ubi0_5/name', 'no_trial\n');
    const [boot, root] = ['boot', 'root'].map((name) => this.names().indexOf(this.onTrial ? `${name}_spare` : name));
    this.kernel = this.read(`dev/ubi0_${boot}`);
    ['sys/block', 'usr', 'reboot'].forEach(this.remove);
    this.write(`sys/block/ubiblock0_${root}`);
    for (const [path, text] of Object.entries(JSON.parse(this.read(`dev/ubi0_${root}`)).release))
      this.write(`usr/lib/holoseat/${path}`, text);

    if (this.kernel !== 'kernel of 1.0.0') this.write('etc/holoseat/release.pub', "the builder's key");
    if (existsSync(this.layout.keptOptions)) cpSync(this.layout.keptOptions, this.layout.options, { recursive: true });
    super.powerOn();
  }

  /** Gives the version of the gateway that comes up. */
  async restart() {
    await this.cutPower();
    return this.boot();
  }

  /** Runs the updater until it has asked for a restart, and takes the power away. */
  async untilReboot(args, env) {
    const job = this.update(args, env);
    let ended;
    void job.done.then((result) => (ended = result));
    await until(() => ended ?? this.read('reboot') !== undefined, 'a restart', 600_000);
    if (ended) throw new Error(`the updater ended: ${ended.stdout}${ended.stderr}`);
    await this.cutPower();
    job.child.kill('SIGKILL');
    await job.done;
  }
}
