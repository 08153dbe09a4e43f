import { spawn } from 'node:child_process';
import { existsSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { Heard } from './clients.js';
import { until } from './until.js';

/** The PC's end of a pty that appears at `path`. Lines that are not JSON are heard as `line`. */
export async function hspClient(t, path) {
  const socat = spawn('socat', [`pty,link=${path},rawer`, 'stdio'], { stdio: ['pipe', 'pipe', 'inherit'] });
  const client = new Heard();
  createInterface(socat.stdout).on('line', (line) => {
    const message = line.startsWith('{') ? JSON.parse(line) : { event_name: 'line', data: line };
    client.all.push([message.event_name, message.data]);
  });
  client.write = (text) => socat.stdin.write(text);
  client.send = (event_name, data) => client.write(`${JSON.stringify({ event_name, data })}\n`);
  client.close = () => socat.kill();
  /** Asks until the gateway has opened the port. */
  client.ready = async () => {
    await until(() => client.all.length > 0 || !client.write('?\n'), 'the HSP port');
    await client.settled();
  };
  t.teardown(client.close);
  await until(() => existsSync(path));
  return client;
}
