import { frame } from '#gateway/outputs/feather/framing.js';
import { decodeStatus, encodeState } from '#gateway/outputs/feather/messages.js';
import { messagesIn } from '../outputs/feather/frames.js';
import { startFeather } from '../rig/feather.js';

/** The shipped firmware in emulated time, with the test as its gateway. */
export async function stepped(t) {
  const feather = await startFeather({ paced: false });
  t.teardown(() => feather.stop());
  const statuses = [];
  feather.on('uart', (bytes) => statuses.push(...messagesIn(bytes).map(decodeStatus)));

  let sequence = 0;
  let joypad = 'hid';
  const status = () => statuses.at(-1);
  const message = (state, led = 'on') =>
    encodeState({ sequence: ++sequence & 0xff, session: 1, ticket: status()?.ticket ?? 0, led, joypad, state });
  /** Sends one frame, then lets `ms` pass. */
  const send = (state, { ms = 10, led } = {}) =>
    Promise.all([feather.sendToFeather(frame(message(state, led))), feather.run(ms)]);
  /** Sends a frame every 100 ms. */
  const hold = async (state, ms, led) => {
    for (let left = ms; left > 0; left -= 100) await send(state, { ms: Math.min(left, 100), led });
  };
  /** What the frames from here on say of the joypad. */
  const choose = (mode) => (joypad = mode);
  /** The reports since the last call. */
  const news = () => feather.pc.reports.splice(0);
  return { feather, pc: feather.pc, status, message, send, hold, choose, news };
}
