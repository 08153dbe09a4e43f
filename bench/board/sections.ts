import { printTable, type Row } from '../table.js';
import type { Readings, Thread } from './readings.js';

type Figure = [name: string, read: (readings: Readings) => number, aim?: string];

interface Section {
  about: string;
  print(gateway: Readings, bare: Readings): void;
}

const rowsOf = (figures: Figure[], gateway: Readings, bare: Readings): Row[] =>
  figures.map(([name, read, aim]) => [name, read(gateway), read(bare), aim]);

/** Node names no thread. The first is the pedal thread, and the network thread is the one with a higher nice value. */
function printThreads(threads: Thread[]): void {
  const busy = threads.filter(({ cpuMs }) => cpuMs >= 1);
  const parts = busy.map(({ id, name, nice, cpuMs }) => `${name} ${id} (nice ${nice}) ${cpuMs.toFixed(0)}`);
  console.log(`  Holoseat's threads, ms: ${parts.join(', ')}`);
}

const section = (about: string, figures: Figure[], threads: (gateway: Readings) => Thread[]): Section => ({
  about,
  print(gateway, bare) {
    printTable(rowsOf(figures, gateway, bare));
    printThreads(threads(gateway));
  },
});

const cpuMsAnEdge = (readings: Readings): number => readings.usage('edge').cpuMs / readings.usage('edge').edges;

export const SECTIONS: Readonly<Record<string, Section>> = {
  boot: section(
    'with the pedals already turning',
    [
      ["systemd's start to the first key, s", (readings) => readings.sinceSystemdS('key'), '8'],
      ["systemd's start to the page, s", (readings) => readings.sinceSystemdS('page'), '14'],
    ],
    (gateway) => gateway.threadsAt('booted'),
  ),
  units: {
    about: "where Holoseat's boot goes, in seconds from systemd's start",
    print(gateway) {
      const line = (name: string, ...cells: string[]): void =>
        console.log(`  ${name.padEnd(44)}${cells.map((cell) => cell.padStart(10)).join('')}`);
      const seconds = (value: number): string => (value > 0 ? value.toFixed(2) : '-');
      line('', 'started', 'ready', 'processor');
      for (const { name, startS, readyS, cpuS } of gateway.units) line(name, ...[startS, readyS, cpuS].map(seconds));
      line('process 1, with the initramfs', '', '', seconds(gateway.number('pid-1') / 1e9));
      line("the kernel's threads, since power-on", '', '', seconds(gateway.number('kernel-threads') / 1e9));
    },
  },
  edge: section(
    '30 s at 90 rpm with no client, after 90 s of the same',
    [
      ['processor time an edge, ms', cpuMsAnEdge, 'baseline x 2'],
      ['% of the core', (readings) => readings.usage('edge').percent, '5'],
    ],
    (gateway) => gateway.usage('edge').threads,
  ),
  rest: section(
    '60 s, from 30 s after that ride',
    [
      ['% of the core', (readings) => readings.usage('rest').percent, '0.3'],
      ['RSS, MiB', (readings) => readings.memoryMiB('VmRSS'), '64'],
      ['of that, not backed by files', (readings) => readings.memoryMiB('RssAnon')],
    ],
    (gateway) => gateway.usage('rest').threads,
  ),
  load: {
    about: '120 rpm while a phone loads the page every 2 s and four games listen',
    print(gateway, bare) {
      const [ours, theirs] = [gateway.load, bare.load];
      printTable([
        ['lost edges', ours.lostEdges, theirs.lostEdges, '0'],
        // The baseline has no keys.
        ['key flickers', Math.ceil(ours.steadyOutputs / 2), NaN, '0'],
        ['edge to UART, median ms', ours.medianMs, theirs.medianMs],
        ['edge to UART, p99 ms', ours.p99Ms, theirs.p99Ms, '15'],
        ['loads of the page', ours.visits, theirs.visits],
        ['events that each game heard', ours.events, theirs.events],
      ]);
    },
  },
};
