// Preloaded into a gateway: SIGUSR2 then crashes its network thread, as a bug there would.
const { BroadcastChannel, isMainThread } = require('node:worker_threads');

const channel = new BroadcastChannel('crash').unref();
if (isMainThread) process.on('SIGUSR2', () => channel.postMessage('now'));
else {
  channel.onmessage = () => {
    throw new Error('crashed on purpose');
  };
}
