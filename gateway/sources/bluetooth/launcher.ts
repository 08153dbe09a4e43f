// Reaches the Bluetooth program: through its systemd socket on a board, and else as a child of this process.
import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { fileURLToPath } from 'node:url';
import { TransportError } from '../../core/cycling/transport.js';
import { errnoOf, messageOf } from '../../protocol/errors.js';

export interface Host {
  /** Of holoseat-bluetooth.socket. Without it, only a child is tried. */
  unitSocket?: string;
  /** The script that a child runs. There is none in a sandbox that a child could not reach the radio from. */
  program?: string;
  /** How long an unused child is kept, in case another attempt follows. */
  lingerMs: number;
}

export const thisMachine = (): Host => ({
  unitSocket: process.env.HOLOSEAT_BLUETOOTH_H4 ? undefined : '/run/holoseat-bluetooth.sock',
  // systemd sets this for holoseat.service, as every release has shipped it.
  program:
    process.env.STATE_DIRECTORY === '/var/lib/holoseat'
      ? undefined
      : fileURLToPath(new URL('holoseat-bluetooth.js', import.meta.url)),
  lingerMs: 10_000,
});

const NO_UNIT =
  'this system has no holoseat-bluetooth.socket running; unless it is still booting, install a newer system image, or run scripts/install again';
const START_LIMIT_MS = 60_000;

export interface Dialled {
  socket: Socket;
  /** Ends a program that has hung. systemd's watchdog does that for the unit. */
  kill(): void;
}

async function dial(path: string): Promise<Socket> {
  const socket = connect(path);
  await once(socket, 'connect');
  // 'close' follows, and says all that matters.
  return socket.on('error', () => {});
}

/** It prints the path of its socket, and ends when its standard input does, as when this process dies. */
class Child {
  isUsable = true;
  private callers = 0;
  private linger: NodeJS.Timeout | undefined;
  private readonly process: ChildProcess;
  private readonly listening: Promise<string>;

  constructor(
    program: string,
    private readonly lingerMs: number,
  ) {
    const child = (this.process = spawn(process.execPath, [program, '--child'], {
      stdio: ['pipe', 'pipe', 'inherit'],
    }));
    child.unref();
    child.stdin.on('error', () => {});
    const limit = setTimeout(() => this.kill(), START_LIMIT_MS);
    this.listening = new Promise<string>((resolve, reject) => {
      child.stdout.once('data', (path: Buffer) => {
        (child.stdout as Socket).unref();
        resolve(path.toString());
      });
      child.on('error', reject).on('close', (code, signal) => {
        this.isUsable = false;
        reject(new Error(`it ended with ${signal ?? `status ${code}`}`));
      });
    }).finally(() => clearTimeout(limit));
  }

  async dial(): Promise<Dialled> {
    clearTimeout(this.linger);
    this.callers++;
    try {
      const socket = await dial(await this.listening);
      return { socket: socket.on('close', () => this.release()), kill: () => this.kill() };
    } catch (error) {
      this.kill();
      throw error;
    }
  }

  private release(): void {
    if (--this.callers > 0) return;
    this.linger = setTimeout(() => {
      this.isUsable = false;
      this.process.stdin?.end();
    }, this.lingerMs).unref();
  }

  private kill(): void {
    this.isUsable = false;
    this.process.kill('SIGKILL');
  }
}

export class Launcher {
  private child: Child | undefined;

  constructor(private readonly host: Host) {}

  async dial(): Promise<Dialled> {
    const { unitSocket, program, lingerMs } = this.host;
    if (process.platform !== 'linux')
      throw new TransportError('unavailable', 'Bluetooth sensors work only on Linux; use a trainer on the LAN');
    let refusal: string | undefined;
    try {
      if (unitSocket) return { socket: await dial(unitSocket), kill: () => {} };
    } catch (error) {
      refusal = errnoOf(error);
    }
    if (!program) {
      if (refusal !== 'EACCES') throw new TransportError('unavailable', NO_UNIT);
      throw new TransportError('no_permission', `no permission to use ${unitSocket}; run scripts/install again`);
    }
    try {
      if (!this.child?.isUsable) this.child = new Child(program, lingerMs);
      return await this.child.dial();
    } catch (error) {
      throw new TransportError('unavailable', `the Bluetooth program did not start (${messageOf(error)}); see the log`);
    }
  }
}
