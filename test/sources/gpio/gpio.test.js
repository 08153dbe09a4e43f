// The sensor and onoff against the kernel's rules, on pins that others have used or are using.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { startGpio } from '../../rig/gpio.js';
import { needsRoot } from '../../support/root.js';
import t from '../../support/tap.js';
import { until } from '../../support/until.js';

const AS_ROOT = needsRoot('to mount a stand-in for /sys/class/gpio');
const [PG13, PE0, PE4] = [205, 128, 132];
/** So that a later check cannot make up for a bad start. */
const NEVER_MS = 2 ** 30;

function onBoard(name, body) {
  t.test(name, AS_ROOT, async (t) => {
    const gpio = await startGpio();
    const children = [];
    t.teardown(() => (children.forEach((child) => child.kill('SIGKILL')), gpio.stop()));
    let level = 0;

    async function start(speedPin = PG13, directionPin = PE0, checkMs = NEVER_MS, refusals = 0) {
      const [program, ...args] = [...gpio.prefix, process.execPath, `${import.meta.dirname}/watcher.js`];
      const child = spawn(program, [...args, speedPin, directionPin, checkMs, refusals], {
        stdio: ['ignore', 2, 2, 'ipc'],
      });
      children.push(child);
      const seen = {};
      child.on('message', (message) => Object.assign(seen, message));
      await until(() => seen.status);
      /** Makes edges until one arrives with the levels that are on the wires. */
      async function hears(direction) {
        await gpio.set(directionPin, direction);
        const arrives = async () => {
          seen.sample = undefined;
          await gpio.set(speedPin, (level ^= 1));
          // Uneven, so that the edges cannot keep step with the sensor's checks.
          await sleep(10 + Math.random() * 20);
          return seen.sample?.speed === level && seen.sample.direction === direction && level === direction;
        };
        await until(arrives, `an edge with direction ${direction}`, 15_000);
      }
      return {
        seen,
        async works(message) {
          await t.resolves(async () => (await hears(0), await hears(1)), message);
          t.strictSame(seen.status, { state: 'ok' });
        },
        kill: () => (child.kill('SIGKILL'), once(child, 'exit')),
        stop: () => (child.disconnect(), once(child, 'exit')),
      };
    }

    /** Such as `write('export=205', 'gpio205/edge=both')`. */
    const write = (...steps) =>
      steps.map((step) => step.split('=')).forEach(([file, text]) => writeFileSync(`${gpio.folder}/${file}`, text));
    const exported = () => readdirSync(gpio.folder).filter((name) => /^gpio\d/.test(name));
    await body(t, { gpio, start, write, exported });
  });
}

onBoard('after a kill', async (t, { start }) => {
  await (await start()).kill();
  const next = await start();
  await next.works('the next one hears the pedals');
  await next.kill();
  const swapped = await start(PE0, PG13);
  await swapped.works('so does one with the pins swapped');
  await swapped.kill();
  await (await start()).works('and with them swapped back');
});

onBoard('with a udev that takes longer than one try', async (t, { start, exported }) => {
  const sensor = await start(PG13, PE0, 50, 60);
  await until(() => sensor.seen.status.state === 'ok', 'a later try to find the permissions set', 15_000);
  await sensor.works('it hears the pedals');
  await sensor.stop();
  t.strictSame(exported(), [], 'and gives both pins back');
});

for (const [state, steps] of Object.entries({
  inverted: ['active_low=1', 'edge=rising'],
  'as outputs that still hold an interrupt': ['edge=both', 'direction=high'],
  'with an interrupt but not its function': ['edge=both', 'direction=in'],
})) {
  onBoard(`pins left ${state}`, async (t, { start, write }) => {
    for (const pin of [PG13, PE0]) write(`export=${pin}`, ...steps.map((step) => `gpio${pin}/${step}`));
    await (await start()).works('are set up afresh');
  });
}

onBoard('pins that read "in" while a peripheral has them', async (t, { gpio, start, exported }) => {
  await Promise.all([PG13, PE4].map(gpio.leaveOnPeripheral));
  const sensor = await start(PG13, PE4);
  await sensor.works('are taken, and direction needs no interrupt');
  await sensor.stop();
  t.strictSame(exported(), [], 'a clean stop gives them back');
});

onBoard('pins that cannot work', async (t, { start, write, exported }) => {
  const problemOf = async (...pins) => {
    const sensor = await start(...pins);
    await sensor.stop();
    return sensor.seen.status.problem;
  };
  t.match(await problemOf(PE4, PG13), /^speed pin 132: it cannot raise interrupts/);
  t.match(await problemOf('PG13', PG13), /^direction pin 205: it is also the speed pin/);
  t.strictSame(exported(), []);
  write(`export=${PE4}`);
  t.match(await problemOf(PE4, PG13), /^speed pin 132: it cannot raise interrupts/);
  t.strictSame(exported(), ['gpio132'], "someone else's pin stays exported");
});

onBoard('pins disturbed during a ride', async (t, { start, write }) => {
  const sensor = await start(PG13, PE0, 30);
  for (const steps of [
    ['gpio205/direction=in'],
    ['gpio205/edge=rising'],
    ['gpio205/direction=low'],
    ['gpio128/direction=high'],
    ['gpio128/active_low=1'],
    ['unexport=128'],
    ['unexport=205'],
  ]) {
    write(...steps);
    await sensor.works(`come back after ${steps}`);
  }
});
