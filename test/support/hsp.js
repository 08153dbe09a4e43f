import { createInterface } from 'node:readline';
import { Heard } from './clients.js';
import { openPty } from './pty.js';
import { until } from './until.js';

/** The PC's end of a pty that appears at `path`. Lines that are not JSON are heard as `line`. */
export async function hspClient(t, path) {
  const { heard, reply, unplug } = await openPty(t, path);
  const client = new Heard();
  createInterface(heard).on('line', (line) => {
    const message = line.startsWith('{') ? JSON.parse(line) : { event_name: 'line', data: line };
    client.all.push([message.event_name, message.data]);
  });
  client.write = (text) => reply.write(text);
  client.send = (event_name, data) => client.write(`${JSON.stringify({ event_name, data })}\n`);
  client.close = unplug;
  /** Asks until the gateway has opened the port. */
  client.ready = async () => {
    await until(() => client.all.length > 0 || !client.write('?\n'), 'the HSP port');
    await client.settled();
  };
  return client;
}
