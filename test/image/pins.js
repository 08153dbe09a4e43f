import { once } from 'node:events';
import { connect } from 'node:net';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';

/** The GR8's pin controller, where machine.dtsi puts it. */
const BASE = 0x7fc20800;
const PORT_E_DATA = BASE + 0xa0;
const PORT_G_DATA = BASE + 0xe8;
const IRQ_ENABLE = BASE + 0x210;
const IRQ_STATUS = BASE + 0x214;
const IRQ_LINE = '/machine/soc unnamed-gpio-in 28';
/** PG13 has the same bit in its port and, as EINT13, in the interrupt registers. */
const SPEED = 2 ** 13;
/** The driver acknowledges by writing the one bit back, which RAM shows only if another was set beside it. */
const PENDING = SPEED + 2 ** 31;
const EDGES_PER_TURN = 36;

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

  let edges = 0;
  async function edge() {
    await ask(`writel ${PORT_G_DATA} ${++edges % 2 ? SPEED : 0}`);
    if (!((await ask(`readl ${IRQ_ENABLE}`)) & SPEED)) return;
    await ask(`writel ${IRQ_STATUS} ${PENDING}`);
    await ask(`set_irq_in ${IRQ_LINE} 1`);
    while ((await ask(`readl ${IRQ_STATUS}`)) === PENDING);
    await ask(`set_irq_in ${IRQ_LINE} 0`);
    await ask(`writel ${IRQ_STATUS} 0`);
  }

  return {
    /** Pedals at `cadenceRpm` (negative is backwards) for as long as `task` takes, and gives its result. */
    async whilePedalling(cadenceRpm, task) {
      await ask(`writel ${PORT_E_DATA} ${Number(cadenceRpm > 0)}`);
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
