// Boots the image with a counted clock, once as it is and once with the bare program in the gateway's place.
// Name sections as arguments to run only those.
import { eventually, OUTPUT, startMachine } from '../../test/image/machine.js';
import { Readings } from './readings.js';
import { SECTIONS } from './sections.js';

/** One instruction every 2 ns of the guest's clock, which leaps over the time in which the guest is idle. */
const COUNTED_CLOCK = ['-icount', 'shift=1,sleep=off'];
const LIMIT_MS = 60 * 60_000;

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(SECTIONS);
const unknown = names.find((name) => !Object.hasOwn(SECTIONS, name));
if (unknown) {
  console.error(`bench: unknown section "${unknown}"; use any of ${Object.keys(SECTIONS).join(', ')}`);
  process.exit(1);
}

async function measure(program: 'gateway' | 'bare', scenes: string[]): Promise<Readings> {
  const consoleLog = `${OUTPUT}/bench-${program}.log`;
  console.log(`Running the ${program} program; its console is in ${consoleLog}`);
  const options = {
    qemuArguments: [...COUNTED_CLOCK, '-usb'],
    kernelOptions: ['rdinit=/bench-init', `bench_program=${program}`, `bench_scenes=${scenes.join()}`],
    archives: ['build/stages/bench-parts/initramfs.cpio'],
    feather: false,
    watchdogSlack: Infinity,
    consoleLog,
  };
  const machine = await startMachine(options);
  try {
    await eventually('the last scene', () => /bench: (done|failed).*\n/s.test(machine.console()), LIMIT_MS);
    return new Readings(machine.console());
  } finally {
    await machine.stop();
  }
}

const gateway = await measure('gateway', names);
const compared = names.filter((name) => name !== 'units');
const bare = compared.length > 0 ? await measure('bare', compared) : gateway;

console.log('\nAt 500 million instructions a second; the baseline is a bare program on the same libraries');
for (const [name, section] of Object.entries(SECTIONS).filter(([name]) => names.includes(name))) {
  console.log(`\n${name}: ${section.about}`);
  section.print(gateway, bare);
}
process.exit();
