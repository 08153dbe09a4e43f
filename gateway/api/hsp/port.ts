import type { Bus } from '../../controller/bus.js';
import type { Dispatcher } from '../../controller/dispatcher.js';
import { KeepOpen } from '../../platform/serial/keep-open.js';
import { serialPort, type BytePort } from '../../platform/serial/port.js';
import { Conversation } from './conversation.js';

const HSP_BAUD = 115_200;

/** Serves the HSP port, which may come and go. Whoever holds its cable is trusted. Returns the way to stop. */
export function serveHsp(
  path: string,
  { dispatcher, bus, log }: { dispatcher: Dispatcher; bus: Bus; log: (line: string) => void },
): () => Promise<void> {
  let conversation: Conversation | undefined;
  let lifetime: AbortController | undefined;
  const end = (): void => {
    lifetime?.abort();
    conversation?.end();
    conversation = undefined;
  };
  const keeper = new KeepOpen<BytePort>(
    (onLost) => serialPort(path, HSP_BAUD)({ onData: (bytes) => void conversation?.receive(bytes), onLost }),
    {
      onOpen(port) {
        const { signal } = (lifetime = new AbortController());
        conversation = new Conversation(
          (name, data) => dispatcher.run(name, data, { role: 'trusted', connection: signal }),
          (bytes) => port.write(bytes),
        );
      },
      onDown(reason) {
        end();
        log(`HSP port: ${reason}`);
      },
    },
  );
  bus.listen((event) => conversation?.broadcast(event));
  keeper.start();
  return () => {
    end();
    return keeper.stop();
  };
}
