import { Link } from '#gateway/outputs/feather/link.js';
import { decodeState } from '#gateway/outputs/feather/messages.js';
import { VirtualFeather } from '#gateway/outputs/feather/virtual.js';
import { messagesIn } from './frames.js';
import { linkTime } from './time.js';

/**
 * A link to a virtual Feather in virtual time, over a wire that a test can spoil by replacing the members of `wire`.
 * `seen` keeps the story: states on the PC, announced statuses, button events and the messages written.
 */
export async function linked(t, spoils = {}) {
  const time = linkTime(t);
  const seen = { states: [], statuses: [], buttons: [], written: [], handles: 0 };
  const feather = new VirtualFeather(() => seen.states.at(-1) !== feather.state && seen.states.push(feather.state));
  const wire = {
    beforeOpen: () => {},
    toFeather: (bytes, pass) => pass(bytes),
    toGateway: (bytes, pass) => pass(bytes),
    ...spoils,
  };

  const open = async (listener) => {
    wire.beforeOpen();
    const port = await feather.open({ onData: (bytes) => wire.toGateway(bytes, listener.onData) });
    seen.handles++;
    wire.lose = listener.onLost;
    return {
      async write(bytes) {
        seen.written.push(decodeState(messagesIn(bytes)[0]));
        await wire.toFeather(bytes, port.write);
      },
      async close() {
        seen.handles--;
        await port.close();
      },
    };
  };
  const startLink = async () => {
    const link = new Link(open);
    link.start({ onStatus: () => seen.statuses.push(link.status()), onButton: (event) => seen.buttons.push(event) });
    await time.pass(10);
    return link;
  };
  return { time, seen, feather, wire, startLink, link: await startLink() };
}

export const drop = () => {};
export const carry = (bytes, pass) => pass(bytes);
export const statesOf = (seen) => seen.statuses.map(({ state }) => state);
