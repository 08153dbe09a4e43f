// Preloaded into a gateway: on SIGURG each thread collects all its garbage, and prints the bytes that are left.
const { writeSync } = require('node:fs');
const { BroadcastChannel, isMainThread } = require('node:worker_threads');

function collect() {
  const session = new (require('node:inspector').Session)();
  session.connect();
  session.post('HeapProfiler.collectGarbage', () =>
    setImmediate(() => {
      session.disconnect();
      const { heapUsed, external } = process.memoryUsage();
      writeSync(1, `live bytes ${heapUsed + external}\n`);
    }),
  );
}

const channel = new BroadcastChannel('collect').unref();
channel.onmessage = collect;
if (isMainThread) {
  process.on('SIGURG', () => {
    channel.postMessage('now');
    collect();
  });
}
