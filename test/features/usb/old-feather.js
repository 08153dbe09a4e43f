import { VirtualFeather } from '#gateway/outputs/feather/virtual.js';
import { startGateway } from '../../support/gateway.js';
import { openPty } from '../../support/pty.js';
import { until } from '../../support/until.js';

/** A gateway whose Feather says that it has the first firmware. */
export async function withOldFeather(t, options) {
  const pty = await openPty(t);
  const feather = Object.assign(new VirtualFeather(), { firmwareVersion: '1.0.0' });
  const port = await feather.open({ onData: (bytes) => pty.reply.write(bytes) });
  pty.heard.on('data', (bytes) => port.write(bytes));
  const gateway = await startGateway(t, ['--simulate', '--feather', pty.path], options);
  await until(async () => (await gateway.get('/api/health')).ok);

  function flash(firmwareVersion) {
    feather.setPlugged(false);
    feather.firmwareVersion = firmwareVersion;
    feather.setPlugged(true);
  }
  return { gateway, feather, flash };
}
