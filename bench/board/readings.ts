// Makes figures of what guest/scenes and rig.c print on the console.
import { quantile } from '../live/latency.js';

export interface Thread {
  id: number;
  name: string;
  nice: number;
  cpuMs: number;
}

export interface Unit {
  name: string;
  /** From systemd's start. */
  startS: number;
  readyS: number;
  cpuS: number;
}

export class Readings {
  private readonly lines: string[];

  constructor(consoleText: string) {
    this.lines = [...consoleText.matchAll(/bench: ([^\r\n]*)/g)].map(([, line = '']) => line);
    const failure = this.lines.find((line) => line.startsWith('failed'));
    if (failure) throw new Error(`the guest ${failure}`);
    if (this.number('restarts') > 0) throw new Error('the program crashed and was restarted');
  }

  /** The words after `head` on its line. */
  words(head: string): string[] {
    const line = this.lines.find((each) => each.startsWith(`${head} `));
    if (line === undefined) throw new Error(`the guest did not print "${head}"`);
    return line.slice(head.length + 1).split(/\s+/);
  }

  number(head: string, index = 0): number {
    return Number(this.words(head)[index]);
  }

  get systemdStartS(): number {
    return this.number('systemd') / 1e6;
  }

  sinceSystemdS(event: 'key' | 'page'): number {
    return this.number(event) - this.systemdStartS;
  }

  /** The service's threads, oldest first, each with its processor time so far. */
  threadsAt(moment: string): Thread[] {
    return this.words(`threads ${moment}`)
      .slice(1)
      .map((word) => {
        const [id, name = '', nice, cpuNs] = word.split(',');
        return { id: Number(id), name, nice: Number(nice), cpuMs: Number(cpuNs) / 1e6 };
      })
      .sort((a, b) => a.id - b.id);
  }

  /** What the service's threads used during a scene. */
  usage(scene: 'edge' | 'rest'): { threads: Thread[]; cpuMs: number; percent: number; edges: number } {
    const before = this.threadsAt(`before-${scene}`);
    const threads = this.threadsAt(scene).map((thread) => ({
      ...thread,
      cpuMs: thread.cpuMs - (before.find(({ id }) => id === thread.id)?.cpuMs ?? 0),
    }));
    const cpuMs = threads.reduce((sum, thread) => sum + thread.cpuMs, 0);
    const seconds = this.number(`threads ${scene}`) - this.number(`threads before-${scene}`);
    return { threads, cpuMs, percent: cpuMs / seconds / 10, edges: this.number(`rig ${scene}`) };
  }

  memoryMiB(field: 'VmRSS' | 'RssAnon'): number {
    const words = this.words('memory');
    return Number(words[words.indexOf(`${field}:`) + 1]) / 1024;
  }

  get load(): Record<'lostEdges' | 'steadyOutputs' | 'medianMs' | 'p99Ms' | 'visits' | 'events', number> {
    const made = ['start', 'steady', 'rocking'].reduce((sum, part) => sum + this.number(`rig ${part}`), 0);
    const delaysMs = this.words('rig rocking')
      .slice(2)
      .map((us) => (us === '-1' ? Infinity : Number(us) / 1000));
    return {
      lostEdges: made - (this.number('seen after') - this.number('seen before')),
      steadyOutputs: this.number('rig steady', 1),
      medianMs: quantile(delaysMs, 0.5),
      p99Ms: quantile(delaysMs, 0.99),
      visits: this.number('visits'),
      events: Math.min(...this.words('games').map(Number)),
    };
  }

  /** Those that are active, in the order in which they started. */
  get units(): Unit[] {
    return this.lines
      .filter((line) => line.startsWith('unit '))
      .map((line) => {
        const field = (name: string): string => new RegExp(` ${name}=(\\S*)`).exec(line)?.[1] ?? '';
        const atS = (name: string): number => Number(field(`${name}TimestampMonotonic`)) / 1e6 || NaN;
        return {
          name: field('Id'),
          startS: atS('InactiveExit') - this.systemdStartS,
          readyS: atS('ActiveEnter') - this.systemdStartS,
          cpuS: Number(field('CPUUsageNSec')) / 1e9,
        };
      })
      .filter(({ name, startS, cpuS }) => startS > 0 && cpuS > 0 && name !== 'bench.service')
      .sort((a, b) => a.startS - b.startS);
  }
}
