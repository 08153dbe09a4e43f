import { LineReader, TOO_LONG } from '#gateway/api/hsp/lines.js';
import { FIRMWARE_VERSION } from '#gateway/outputs/feather/virtual.js';
import { tempFolder } from '../../support/folder.js';
import { startSimulator } from '../../support/gateway.js';
import { hspClient } from '../../support/hsp.js';
import { seeded } from '../../support/random.js';
import t from '../../support/tap.js';

const path = `${tempFolder()}/hsp`;
const hsp = await hspClient(t, path);
const gateway = await startSimulator(t, ['--hsp-port', path]);
await hsp.ready();
const ask = (text) => (hsp.write(text), hsp.next('line'));
const AT_START = `${FIRMWARE_VERSION},w(w),s(s),1(1),0/0(0),0(0)/10(10)`;

t.test('lines are the same however the bytes are cut', async (t) => {
  const random = seeded('hsp lines');
  for (let round = 0; round < 200; round++) {
    const lines = Array.from({ length: random.int(1, 8) }, () => `{${'é😀x'.repeat(random.pick([0, 3, 2340, 2341]))}}`);
    let bytes = Buffer.from(lines.map((line) => line + random.pick(['\n', '\r', '\r\n', '\n\n'])).join(''));
    const reader = new LineReader();
    const read = [];
    for (let size; bytes.length > 0; bytes = bytes.subarray(size))
      read.push(...reader.push(bytes.subarray(0, (size = random.pick([1, 7, 5000])))));
    const expected = lines.map((line) => (Buffer.byteLength(line) > 16_384 ? TOO_LONG : line));
    if (read.length !== expected.length || read.some((line, i) => line !== expected[i]))
      return t.fail(`round ${round}`);
  }
  t.pass('200 rounds');
});

t.test('? and Q, with or without a line end', async (t) => {
  t.strictSame([await ask('?'), await hsp.next('line'), await ask('Q\r\n')], ['R', AT_START, AT_START]);
});

t.test('a bad S names its field and changes nothing', async (t) => {
  t.match(await ask('S w,s,1\n'), /^ERROR S takes forward,reverse,enabled,/);
  t.match(await ask('S x,warp,0,60,0,10\n'), /^ERROR reverse "warp"/);
  t.match(await ask('S x,y,2,60,0,10\n'), /^ERROR enabled /);
  t.match(await ask('S x,y,0,fast,0,10\n'), /^ERROR triggerCadence /);
  t.equal(await ask('Q\n'), AT_START);
});

t.test('junk and damaged messages change nothing, and the next good line is answered', async (t) => {
  const random = seeded('hsp junk');
  const good = ['{"event_name":"set_enabled","data":{"enabled":false}}', 'S x,y,0,60,1,'];
  for (let round = 0; round < 30; round++) {
    for (let i = 0; i < 10; i++) {
      const line = random.pick(good);
      hsp.write(random.chance(0.5) ? random.bytes(random.int(1, 60)) : line.slice(0, random.int(0, line.length - 1)));
      hsp.write('\n');
    }
    await hsp.settled();
  }
  hsp.write(`${'x'.repeat(40_000)}\n`);
  t.match(await hsp.error(), /16 KiB/);
  hsp.write('{"event_name":"message","data":{}}\nERROR echoed\n');
  t.strictSame(await hsp.settled(), [], 'an echo of a refusal is not refused again');
  t.equal(await ask('Q\n'), AT_START);
});

t.test('periodic logging', async (t) => {
  t.equal(await ask('S w,s,1,30,1,1\n'), 'OK');
  await gateway.pedal(-60);
  t.match(
    await hsp.next('line', (line) => /,-\d+\//.test(line)),
    /^1\.\d+\.\d+,w\(w\),s\(s\),1\(1\),-\d+\/30\(0\),1\(0\)\/1\(10\)$/,
  );
  hsp.write('S w,s,1,30,0,1\n');
  await hsp.next('line', (line) => line === 'OK');
  hsp.all.length = 0;
  await gateway.pedal(0);
  await gateway.holds();
  t.strictSame(hsp.all, [], 'and its end');
});
