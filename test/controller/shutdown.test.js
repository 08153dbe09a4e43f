import { VirtualFeather } from '#gateway/outputs/feather/virtual.js';
import { codeOf } from '#gateway/protocol/keys.js';
import { startSimulator } from '../support/gateway.js';
import { openPty } from '../support/pty.js';
import t from '../support/tap.js';
import { until } from '../support/until.js';

t.test("SIGTERM sends a toggle's onLeave down the serial port before it closes", { timeout: 120_000 }, async (t) => {
  const received = [''];
  const feather = new VirtualFeather(() => {
    const keys = feather.state.keys.map(codeOf).join();
    if (keys !== received.at(-1)) received.push(keys);
  });
  const pty = await openPty(t);
  const port = await feather.open({ onData: (bytes) => pty.reply.write(bytes) });
  pty.heard.on('data', (bytes) => port.write(bytes));
  const gateway = await startSimulator(t, ['--feather', pty.path]);
  await gateway.api('PUT', '/api/forward', { device: 'keyboard', input: 'e', command: 'press', onLeave: ['l'] });
  await gateway.pedal(60);
  await until(() => received.length >= 3 && received.at(-2) === 'KeyE');

  t.equal(await gateway.stop('SIGTERM'), 0);
  await until(() => received.at(-1) === '' && received.at(-2) !== 'KeyE');
  t.strictSame(received.slice(-4), ['KeyE', '', 'KeyL', '']);
});
