import { once } from 'node:events';
import { io } from 'socket.io-client';
import WebSocket from 'ws';
import { until } from './until.js';

/** What one client of any transport has heard, as `[name, data]` pairs. */
export class Heard {
  all = [];
  /** Waits for a `[name, data]` that passes `test` and has not been taken yet, and takes it. */
  async first(test, what) {
    const entry = await until(() => this.all.find(test), what);
    this.all.splice(this.all.indexOf(entry), 1);
    return entry;
  }
  async next(name, test = () => true) {
    return (await this.first(([each, data]) => each === name && test(data), `${name} ${test}`))[1];
  }
  async error() {
    return (await this.next('message', ({ type }) => type === 'controller_error')).message;
  }
  /** Takes the greeting. */
  async greeted() {
    await until(() => this.all.some(([name]) => name === 'configuration'), 'the greeting');
    return this.all.splice(0, 4);
  }
  /** Asks a question and waits for its answer, so that whatever was sent before has arrived. Gives that, and forgets it. */
  async settled() {
    this.send('get_debug');
    await this.next('reply', ({ command }) => command === 'get_debug');
    return this.all.splice(0);
  }
}

export function socketIoClient(t, url, options = {}, connect = io) {
  const client = new Heard();
  client.socket = connect(url, { forceNew: true, reconnection: false, ...options });
  for (const name of ['message', 'enabled', 'cadence', 'configuration', 'reply', 'held', 'monitor']) {
    client.socket.on(name, (data) => client.all.push([name, data]));
  }
  for (const name of ['connect_error', 'error'])
    client.socket.on(name, (error) => client.all.push(['refused', error.message ?? error]));
  client.send = (name, data) => client.socket.emit(name, data);
  client.close = () => client.socket.close();
  t.teardown(client.close);
  return client;
}

export function wsClient(t, url, options = {}, query = '') {
  const client = new Heard();
  client.messages = [];
  client.socket = new WebSocket(`${url.replace('http', 'ws')}/ws${query}`, options);
  client.socket.on('message', (frame) => {
    const message = JSON.parse(frame);
    client.messages.push(message);
    client.all.push([message.event_name, message.data]);
  });
  client.socket.on('error', (error) => client.all.push(['refused', error.message]));
  client.send = (event_name, data) => client.socket.send(JSON.stringify({ event_name, data }));
  client.close = () => client.socket.terminate();
  client.closed = () => client.socket.readyState === WebSocket.CLOSED || once(client.socket, 'close');
  t.teardown(client.close);
  return client;
}

/** A keyboard configuration with one response each way. */
export const keys = (name, forward, reverse = ['s']) => ({
  name,
  forward: { hid: 'keyboard', responses: [{ triggerCadence: 0, actions: forward }] },
  reverse: { hid: 'keyboard', responses: [{ triggerCadence: 0, actions: reverse }] },
});

/** Pairs with a simulator, holding its button through `trusted`, and gives the answer's body. */
export async function pair(gateway, name, { headers, trusted = gateway.api } = {}) {
  const answer = fetch(`${gateway.url}/api/pair`, { method: 'POST', body: JSON.stringify({ name }), headers });
  await until(async () => (await trusted('GET', '/api/simulator')).body.led === 'blink');
  await trusted('POST', '/api/simulator/button', { hold: true });
  return (await answer).json();
}
