import { once } from 'node:events';
import { connect } from 'node:net';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';

/** The GR8's pin controller, where machine.dtsi puts it. */
const BASE = 0x7fc20800;
/** For EINT8 to EINT15. As in a port's functions, there are four bits a pin, of which three count. */
const IRQ_TRIGGERS = BASE + 0x204;
const IRQ_ENABLE = BASE + 0x210;
const IRQ_STATUS = BASE + 0x214;
const IRQ_LINE = '/machine/soc unnamed-gpio-in 28';
/** PG13 and PE0. */
const SPEED = { functions: BASE + 0xdc, data: BASE + 0xe8, index: 13, eint: 13 };
const DIRECTION = { functions: BASE + 0x90, data: BASE + 0xa0, index: 0, eint: 14 };
/** The driver acknowledges by writing the one bit back, which RAM shows only if another was set beside it. */
const WITNESS = 2 ** 31;
export const EDGES_PER_TURN = 36;

export const FUNCTION = { input: 0, interrupt: 6 };
const TRIGGER = { rising: 0, falling: 1, both: 4 };

/** The sensor's two pins, driven through QEMU's qtest socket. */
export async function connectPins(path) {
  const socket = connect(path);
  await once(socket, 'connect');
  const answers = createInterface({ input: socket.on('error', () => {}) })[Symbol.asyncIterator]();
  async function ask(command) {
    socket.write(`${command}\n`);
    const { value } = await answers.next();
    if (!value?.startsWith('OK')) throw new Error(`qtest answered "${command}" with ${value}`);
    return Number(value.slice(2));
  }

  const field = async (register, index) => ((await ask(`readl ${register}`)) >>> (4 * (index % 8))) & 7;
  const functionOf = (pin) => field(pin.functions, pin.index);
  const levels = new Map([SPEED, DIRECTION].map((pin) => [pin, 0]));

  /** If the guest took an interrupt, gives the times between which it did. */
  async function drive(pin, level) {
    const isEdge = levels.get(pin) !== level;
    levels.set(pin, level);
    const pinFunction = await functionOf(pin);
    if (Object.values(FUNCTION).includes(pinFunction)) await ask(`writel ${pin.data} ${level * 2 ** pin.index}`);
    // As a plain input the pin shows its level and raises nothing, however its interrupt is set up.
    if (!isEdge || pinFunction !== FUNCTION.interrupt) return;
    const triggers = [TRIGGER.both, level ? TRIGGER.rising : TRIGGER.falling];
    if (!triggers.includes(await field(IRQ_TRIGGERS, pin.eint))) return;
    if (!((await ask(`readl ${IRQ_ENABLE}`)) & (2 ** pin.eint))) return;
    const pending = 2 ** pin.eint + WITNESS;
    await ask(`writel ${IRQ_STATUS} ${pending}`);
    const raisedMs = performance.now();
    await ask(`set_irq_in ${IRQ_LINE} 1`);
    while ((await ask(`readl ${IRQ_STATUS}`)) === pending);
    await ask(`set_irq_in ${IRQ_LINE} 0`);
    await ask(`writel ${IRQ_STATUS} 0`);
    return { raisedMs, takenMs: performance.now() };
  }

  /** Pedals at `cadenceRpm` (negative is backwards) until `isDone(edges)`, and gives each edge's times. */
  async function pedal(cadenceRpm, isDone) {
    await drive(DIRECTION, Number(cadenceRpm > 0));
    const gapMs = 60_000 / Math.abs(cadenceRpm) / EDGES_PER_TURN;
    const edges = [];
    for (let dueMs = performance.now(); !isDone(edges);) {
      edges.push(await drive(SPEED, 1 - levels.get(SPEED)));
      // After a delay the guest still needs time to read the level.
      dueMs = Math.max(dueMs + gapMs, performance.now() + gapMs / 2);
      await sleep(dueMs - performance.now());
    }
    return edges;
  }

  return {
    /** What the kernel has made of the two pins, as numbers of `FUNCTION`. */
    functions: async () => ({ speed: await functionOf(SPEED), direction: await functionOf(DIRECTION) }),
    pedal,
    /** Pedals for as long as `task` takes, and gives its result. */
    async whilePedalling(cadenceRpm, task) {
      let done = false;
      const result = task().finally(() => (done = true));
      return (await Promise.all([result, pedal(cadenceRpm, () => done)]))[0];
    },
  };
}
