import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { closeSync, constants, createReadStream, openSync } from 'node:fs';
import { setImmediate as turn } from 'node:timers/promises';
import { KeepOpen } from '#gateway/platform/serial/keep-open.js';
import { serialPort } from '#gateway/platform/serial/port.js';
import { transferOf } from '#gateway/platform/serial/transfer.js';
import { tempFolder } from '../../support/folder.js';
import { openPty } from '../../support/pty.js';
import { seeded } from '../../support/random.js';
import t from '../../support/tap.js';
import { until } from '../../support/until.js';

/** A pty at `path` that echoes what it is sent. */
async function echoingPty(t, path) {
  const pty = await openPty(t, path);
  pty.heard.pipe(pty.reply);
  return pty;
}

const deaf = { onData() {}, onLost() {} };

t.test('writes larger than the port can hold arrive whole and in order', async (t) => {
  const { path } = await echoingPty(t);
  const heard = [];
  const port = await serialPort(path, 250000)({ onData: (bytes) => heard.push(bytes), onLost: t.fail });
  const random = seeded('port');
  const chunks = [100_000, 1, 50_000].map((length) => random.bytes(length));
  await Promise.all(chunks.map((chunk) => port.write(chunk)));
  await until(() => Buffer.concat(heard).length >= 150_001);
  t.ok(Buffer.concat(heard).equals(Buffer.concat(chunks)));
  await port.close();
  await t.resolves(port.write(Buffer.of(1)), 'a write after closing is dropped');
});

t.test('a port that cannot be opened says why, and closing during a read frees the lock', async (t) => {
  const { path } = await echoingPty(t);
  await t.rejects(serialPort(`${path}9`, 250000)(deaf), /cannot open .*tty9: it does not exist; check the path/);
  await t.rejects(serialPort('/dev/null', 250000)(deaf), /not a serial port/);
  for (let round = 0; round < 3; round++) {
    const port = await serialPort(path, 250000)(deaf);
    await t.rejects(serialPort(path, 250000)(deaf), /another program has it locked/);
    await port.close();
  }
});

t.test('a port that vanishes is reported, and opened again when it is back', async (t) => {
  const { path, unplug } = await echoingPty(t);
  const story = [];
  const keeper = new KeepOpen((onLost) => serialPort(path, 250000)({ ...deaf, onLost }), {
    onOpen: () => story.push('open'),
    onDown: (reason) => story.push(reason),
  });
  t.teardown(() => keeper.stop());
  keeper.start();
  await until(() => keeper.handle);
  await unplug();
  await until(() => story.length === 3);
  await echoingPty(t, path);
  await until(() => keeper.handle);
  t.fits(story, ['open', /went away/, /does not exist/, 'open']);
});

t.test('a handle that opens after the stop, or is lost while opening, is closed', async (t) => {
  let handles = 0;
  const opened = async () => {
    await turn();
    handles++;
    return { close: async () => handles-- };
  };
  const reasons = [];
  const listener = { onOpen: t.fail, onDown: (reason) => reasons.push(reason) };
  const stopped = new KeepOpen(opened, listener);
  stopped.start();
  await stopped.stop();
  const lost = new KeepOpen((onLost) => (onLost('early'), opened()), listener);
  lost.start();
  await until(() => reasons.length > 0);
  await lost.stop();
  t.strictSame([handles, reasons], [0, ['early']]);
});

t.test('bytes that a full port cannot take yet follow in order', async (t) => {
  const path = `${tempFolder()}/fifo`;
  execFileSync('mkfifo', [path]);
  const fd = openSync(path, constants.O_RDWR | constants.O_NONBLOCK);
  // A pipe holds 64 KiB.
  const bytes = randomBytes(200_000);
  const written = transferOf({ fd, poller: {} }).write(bytes);
  const arrived = createReadStream(path).toArray();
  await written;
  closeSync(fd);
  t.ok(Buffer.concat(await arrived).equals(bytes));
});

t.test("without a descriptor, as on Windows, one read's bytes outlast the next", async (t) => {
  const waiting = ['first', '2nd'];
  const transfer = transferOf({ read: async (buffer) => ({ bytesRead: buffer.write(waiting.shift()) }) });
  t.strictSame([await transfer.read(), await transfer.read()].map(String), ['first', '2nd']);
});
