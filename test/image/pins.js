import { once } from 'node:events';
import { connect } from 'node:net';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';

/** The GR8's pin controller, where machine.dtsi puts it. */
const BASE = 0x7fc20800;
const PORT_E_FUNCTIONS = BASE + 0x90;
const PORT_E_DATA = BASE + 0xa0;
/** For PG8 to PG15, as IRQ_TRIGGERS is for EINT8 to EINT15: four bits a pin, of which three count. */
const PORT_G_FUNCTIONS = BASE + 0xdc;
const PORT_G_DATA = BASE + 0xe8;
const IRQ_TRIGGERS = BASE + 0x204;
const IRQ_ENABLE = BASE + 0x210;
const IRQ_STATUS = BASE + 0x214;
const IRQ_LINE = '/machine/soc unnamed-gpio-in 28';
/** PG13 has the same bit in its port and, as EINT13, in the interrupt registers. */
const SPEED = 2 ** 13;
/** The driver acknowledges by writing the one bit back, which RAM shows only if another was set beside it. */
const PENDING = SPEED + 2 ** 31;
const SPEED_SHIFT = 20;
const EDGES_PER_TURN = 36;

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

  const field = async (register, shift) => ((await ask(`readl ${register}`)) >>> shift) & 7;
  const speedFunction = () => field(PORT_G_FUNCTIONS, SPEED_SHIFT);
  const directionFunction = () => field(PORT_E_FUNCTIONS, 0);
  const listens = (pinFunction) => Object.values(FUNCTION).includes(pinFunction);

  let edges = 0;
  async function edge() {
    const isRising = ++edges % 2 === 1;
    const pinFunction = await speedFunction();
    if (listens(pinFunction)) await ask(`writel ${PORT_G_DATA} ${isRising ? SPEED : 0}`);
    // As a plain input the pin shows its level and raises nothing, however its interrupt is set up.
    if (pinFunction !== FUNCTION.interrupt) return;
    const triggers = [TRIGGER.both, isRising ? TRIGGER.rising : TRIGGER.falling];
    if (!triggers.includes(await field(IRQ_TRIGGERS, SPEED_SHIFT))) return;
    if (!((await ask(`readl ${IRQ_ENABLE}`)) & SPEED)) return;
    await ask(`writel ${IRQ_STATUS} ${PENDING}`);
    await ask(`set_irq_in ${IRQ_LINE} 1`);
    while ((await ask(`readl ${IRQ_STATUS}`)) === PENDING);
    await ask(`set_irq_in ${IRQ_LINE} 0`);
    await ask(`writel ${IRQ_STATUS} 0`);
  }

  return {
    /** What the kernel has made of the two pins, as numbers of `FUNCTION`. */
    functions: async () => ({ speed: await speedFunction(), direction: await directionFunction() }),
    /** Pedals at `cadenceRpm` (negative is backwards) for as long as `task` takes, and gives its result. */
    async whilePedalling(cadenceRpm, task) {
      if (listens(await directionFunction())) await ask(`writel ${PORT_E_DATA} ${Number(cadenceRpm > 0)}`);
      const gapMs = 60_000 / Math.abs(cadenceRpm) / EDGES_PER_TURN;
      let done = false;
      const result = task().finally(() => (done = true));
      const ride = async () => {
        while (!done) await Promise.all([edge(), sleep(gapMs)]);
      };
      return (await Promise.all([result, ride()]))[0];
    },
  };
}
