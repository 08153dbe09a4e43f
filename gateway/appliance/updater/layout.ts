import { join } from 'node:path';

/** An empty file in each release whose gateway obeys access.json. */
export const READS_ACCESS = 'reads-access';

/** Where things are on a board. scripts/launch knows the same places. */
export interface Layout {
  factory: string;
  /** Installed releases, a folder each, and the state file. Root's alone to write; the folder is also the lock. */
  store: string;
  state: string;
  /** While it exists, a waiting job is asked to stop. */
  cancel: string;
  progress: string;
  /** What a system on trial is measured by, and how many seconds the initramfs gives it. */
  baseline: string;
  deadline: string;
  /** A line written to this pipe starts those seconds again. */
  moreTime: string;
  /** The owner's choices for this unit, and where they are kept once the root is no longer the flashed one. */
  options: string;
  keptOptions: string;
  /** The kernel's name for this boot. */
  bootId: string;
  sys: string;
  dev: string;
  /** The gateway's settings. */
  data: string;
  /** The launcher's note of what it last started. */
  running: string;
  socket: string;
  publicKey: string;
  settings: string;
  gatewayConfig: string;
}

/** HOLOSEAT_ROOT moves the whole board into a folder, to try updates on a PC. */
export function layoutOf(root = process.env.HOLOSEAT_ROOT || '/'): Layout {
  return {
    factory: join(root, 'usr/lib/holoseat'),
    store: join(root, 'var/lib/holoseat-releases'),
    state: join(root, 'var/lib/holoseat-releases/state'),
    cancel: join(root, 'var/lib/holoseat-releases/.cancel'),
    progress: join(root, 'var/lib/holoseat-releases/.progress'),
    baseline: join(root, 'var/lib/holoseat-releases/.trial-baseline'),
    deadline: join(root, 'var/lib/holoseat-releases/.trial-deadline'),
    moreTime: join(root, 'dev/holoseat-trial'),
    options: join(root, 'etc/holoseat'),
    keptOptions: join(root, 'var/lib/holoseat-releases/etc'),
    bootId: join(root, 'proc/sys/kernel/random/boot_id'),
    sys: join(root, 'sys'),
    dev: join(root, 'dev'),
    data: join(root, 'var/lib/holoseat'),
    running: join(root, 'run/holoseat/running'),
    socket: join(root, 'run/holoseat-update.sock'),
    publicKey: join(root, 'etc/holoseat/release.pub'),
    settings: join(root, 'etc/holoseat/update.json'),
    gatewayConfig: join(root, 'etc/holoseat/config.json'),
  };
}
