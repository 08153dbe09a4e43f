import { spawn } from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import { appendFileSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { startFeather } from '../rig/feather.js';
import { tempFolder } from '../support/folder.js';
import { until } from '../support/until.js';
import { BOARD_MIB, Memory, MEMORY_MIB } from './memory.js';
import { BootLoader } from './nand/boot-loader.js';
import { Nand } from './nand/chip.js';
import { connectPins } from './pins.js';
import { playWatchdog } from './watchdog.js';

export const OUTPUT = 'build/test-image';
/** Only ends a failing test. Emulation on a busy machine is many times slower than the board. */
const LIMIT_MS = 15 * 60_000;
/** A U-Boot that has restarted this often in a row will never start Linux. */
const U_BOOT_TRIES = 3;

/** These follow the shipped arguments. */
const KERNEL_OPTIONS = [
  `rdinit=/test-init mem=${BOARD_MIB}M`,
  // QEMU translates a library's code anew for each address that it is loaded at.
  'norandmaps',
  // Leaves the name ttyS1 free for the Feather's adapter.
  '8250.nr_uarts=1',
  `systemd.default_timeout_start_sec=${LIMIT_MS}ms`,
];

/** As `until`, at a pace that leaves the guest time to work. A probe that throws is tried again. */
export async function eventually(what, probe, limitMs = LIMIT_MS) {
  let lastError;
  const patient = async () => {
    try {
      return (await probe()) || sleep(1000);
    } catch (error) {
      lastError = error;
      return sleep(1000);
    }
  };
  return until(patient, what, limitMs).catch((error) => {
    throw new Error(lastError ? `${error.message} (${lastError.message})` : error.message);
  });
}

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

function hardware({ httpPort, shellPort, feather, disk, consoleLog }, qtestPath) {
  const forward = (port, to) => `hostfwd=tcp:127.0.0.1:${port}-:${to}`;
  return [
    // An Allwinner A10: the GR8's Cortex-A8 and most of its peripherals.
    ['-M', 'cubieboard,memory-backend=ram', '-accel', 'tcg', '-display', 'none', '-no-reboot'],
    ['-m', `${MEMORY_MIB}M`, '-object', `memory-backend-file,id=ram,size=${MEMORY_MIB}M,mem-path=/dev/fd/3,share=on`],
    ['-dtb', 'build/stages/machine/machine.dtb'],
    ['-drive', `file=${disk},format=raw,if=none,id=disk,snapshot=on`, '-device', 'ide-hd,drive=disk,bus=ide.0'],
    ['-nic', `user,restrict=on,ipv6=off,${forward(httpPort, 80)},${forward(shellPort, 23)}`],
    feather ? ['-chardev', `serial,id=feather,path=${feather.path}`] : [],
    feather ? ['-usb', '-device', 'usb-serial,chardev=feather,always-plugged=on'] : [],
    ['-qtest', `unix:${qtestPath},server=on,wait=off`, '-qtest-log', 'none'],
    ['-chardev', `file,id=console,path=${consoleLog},append=on`, '-serial', 'chardev:console'],
  ].flat();
}

/**
 * The shipped image on an emulated board, wired to the shipped firmware in simavr. The NAND, the ports and the Feather
 * outlast a boot. Events: `reset` (its cause, once QEMU has ended) and `boot` (the new entry of `boots`).
 */
export class Machine extends EventEmitter {
  /** Sent with every request once it is set. */
  token = undefined;
  /** What follows a reset: the end of the test run (false), the next boot (true), or nothing ('off'). */
  restartsItself = false;
  /** `{ cause, uBoot, bootargs }` for each start of Linux. The cause is 'power', 'restart' or 'watchdog'. */
  boots = [];
  #folder = tempFolder();
  #memory = new Memory();
  nand = new Nand(this.#memory);
  #bootLoader = new BootLoader(this.nand);
  #qemu;
  #stopWatchdog;
  #consoleStart = 0;
  /** Changes of power happen one after the other, so that a cut is not lost in a restart. */
  #switching = Promise.resolve();

  constructor(parts) {
    super();
    Object.assign(this, parts);
  }

  get qemuPid() {
    return this.#qemu?.pid;
  }

  /** Runs U-Boot, then starts what it chose. With `rescue` the guest stays in the initramfs, with UBI not attached. */
  powerOn({ rescue = false } = {}) {
    return this.#inTurn(() => this.#boot('power', rescue));
  }

  powerCut() {
    return this.#inTurn(() => this.#kill());
  }

  /** Only U-Boot's part of a boot, which may change the NAND, so no guest may have UBI attached. Gives `{ uBoot, bootargs, fit }`. */
  bootLoader() {
    return this.#bootLoader.run();
  }

  /** What Linux has printed in this boot. */
  console() {
    return readFileSync(this.consoleLog).toString('utf8', this.#consoleStart);
  }

  stop() {
    this.restartsItself = 'off';
    void this.#kill();
    return this.feather?.stop();
  }

  #giveUp(message) {
    console.error(`${message}; see ${this.consoleLog}`);
    process.exit(1);
  }

  #inTurn(task) {
    const done = this.#switching.then(task);
    this.#switching = done.catch(() => {});
    return done;
  }

  async #kill() {
    const qemu = this.#qemu;
    if (!qemu) return;
    this.#qemu = undefined;
    this.#stopWatchdog();
    qemu.removeAllListeners('exit').kill('SIGKILL');
    await once(qemu, 'exit');
  }

  async #reset(cause) {
    if (!this.restartsItself) this.#giveUp(`The emulated board was reset (${cause})`);
    await this.#kill();
    this.emit('reset', cause);
    if (this.restartsItself === true) await this.#boot(cause, false);
  }

  async #chooseSystem() {
    let uBoot = '';
    for (let tries = 0; tries < U_BOOT_TRIES; tries++) {
      const chosen = await this.bootLoader();
      uBoot += chosen.uBoot;
      appendFileSync(this.consoleLog, chosen.uBoot);
      if (chosen.fit) return { ...chosen, uBoot };
    }
    throw new Error(`U-Boot starts no kernel:\n${uBoot}`);
  }

  async #boot(cause, rescue) {
    const { uBoot, bootargs, ...shipped } = await this.#chooseSystem();
    const [kernel, initramfs, qtestPath] = ['kernel', 'initramfs', 'qtest'].map((name) => join(this.#folder, name));
    writeFileSync(kernel, shipped.kernel);
    // An archive that is not compressed has to start at a multiple of four bytes.
    const padding = Buffer.alloc(-shipped.initramfs.length & 3);
    const archives = ['build/stages/machine/initramfs.cpio', ...this.archives].map((path) => readFileSync(path));
    writeFileSync(initramfs, Buffer.concat([shipped.initramfs, padding, ...archives]));
    const options = [bootargs, ...KERNEL_OPTIONS, ...this.kernelOptions, ...(rescue ? ['test_rescue=1'] : [])];
    const system = ['-kernel', kernel, '-initrd', initramfs, '-append', options.join(' ')];

    rmSync(qtestPath, { force: true });
    this.#memory.clearRegisters();
    this.#consoleStart = statSync(this.consoleLog).size;
    this.#qemu = spawn('qemu-system-arm', [...hardware(this, qtestPath), ...system, ...this.qemuArguments], {
      stdio: ['ignore', 'ignore', 'inherit', this.#memory.descriptor],
    }).on('exit', () => this.#giveUp('QEMU ended'));
    this.#stopWatchdog = playWatchdog(this.#memory, this.#qemu.pid, this.watchdogSlack, (cause) =>
      this.#inTurn(() => this.#qemu && this.#reset(cause)).catch((error) => this.#giveUp(error.message)),
    );
    this.pins = await eventually("QEMU's qtest socket", () => connectPins(qtestPath));

    const boot = { cause, uBoot, bootargs };
    this.boots.push(boot);
    this.emit('boot', boot);
    return boot;
  }

  /** Waits until scripts can be run. */
  up() {
    return eventually('the guest to boot', () => this.run('echo up'));
  }

  /** Starts a script as root in the guest. The socket is its input and output. */
  start(script) {
    const socket = connect(this.shellPort, '127.0.0.1').setEncoding('utf8');
    socket.write(`${Buffer.from(script).toString('base64')}\n`);
    return socket.setTimeout(LIMIT_MS, () => socket.destroy(new Error(`no answer to: ${script}`)));
  }

  /** The output of a script that must succeed. */
  async run(script) {
    let text = '';
    for await (const part of this.start(script)) {
      text += part;
      // A daemon that the script started may keep the connection open.
      if (/status \d+\n$/.test(text)) break;
    }
    const [, output = text, status] = /^(.*)status (\d+)\n$/s.exec(text) ?? [];
    if (status !== '0') throw new Error(`"${script}" failed (${status}): ${output}`);
    return output.trim();
  }

  /** A request from another machine on the LAN, such as `api('PUT /api/wifi', {...})`. */
  async api(route, body) {
    const [method, path] = route.split(' ');
    const response = await fetch(`http://127.0.0.1:${this.httpPort}${path}`, {
      method,
      headers: {
        connection: 'close',
        ...(body && { 'content-type': 'application/json' }),
        ...(this.token && { authorization: `Bearer ${this.token}` }),
      },
      body: body && JSON.stringify(body),
      signal: AbortSignal.timeout(120_000),
    });
    const text = await response.text();
    const isJson = response.headers.get('content-type')?.includes('json');
    return { status: response.status, body: isJson ? JSON.parse(text) : text };
  }

  /** Waits until pedalling can work, and gives the gateway's health. */
  healthy() {
    return eventually('a healthy gateway', async () => {
      const { body } = await this.api('GET /api/health');
      if (!body.ok) throw new Error(body.error);
      return body;
    });
  }
}

/**
 * A freshly flashed unit, switched on unless `on` is false. The watchdog waits `watchdogSlack` times as long as it is
 * told to, since emulation is slower than the board. `disk` is the guest's /dev/sda, and is never changed.
 * `archives` are files that the kernel unpacks over the initramfs.
 */
export async function startMachine({ ubi = `${OUTPUT}/holoseat.ubi`, on = true, feather = true, ...options } = {}) {
  const machine = new Machine({
    disk: 'build/stages/machine/disk.img',
    consoleLog: `${OUTPUT}/console.log`,
    archives: [],
    kernelOptions: [],
    qemuArguments: [],
    watchdogSlack: 3,
    ...options,
    feather: feather ? await startFeather() : undefined,
    httpPort: await freePort(),
    shellPort: await freePort(),
  });
  process.on('exit', () => machine.stop());
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));

  writeFileSync(machine.consoleLog, '');
  machine.nand.flash(readFileSync(ubi));
  if (on) await machine.powerOn();
  return machine;
}
