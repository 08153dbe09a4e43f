import { holoseat } from '../support/gateway.js';
import t from '../support/tap.js';
import { blocksReply, fakePort, hex, onPty, reply, VERSION_REPLY } from './fake-camera.js';

const camera = (...args) => holoseat('camera', ...args);

const ANSWERS = {
  14: VERSION_REPLY,
  32: blocksReply([
    { x: 150, index: 3 },
    { signature: 0o12, x: 9, angleDeg: -45, index: 4 },
  ]),
  48: reply(49, hex('01 06 01 02 03 04 05 00  04 04 0a 0b 02 0f')),
};

t.test('prints what a camera on a pty sees', async (t) => {
  const { path } = await onPty(t, fakePort((request) => ANSWERS[request[2]]).open);
  t.strictSame(await camera('version', '--port', path), {
    code: 0,
    stdout: 'firmware 3.0.10 general, hardware 0x2200\n',
    stderr: '',
  });
  t.strictSame((await camera('blocks', '--port', path)).stdout.split('\n'), [
    'signature 1 at (150, 100), size 20x20, index 3, age 9',
    'colour code 12, angle -45, at (9, 100), size 20x20, index 4, age 9',
    '',
  ]);
  t.equal(
    (await camera('lines', '--port', path)).stdout,
    'vector (1, 2) to (3, 4), index 5\nbarcode 15 at (10, 11), unconfirmed\n',
  );
});

t.test('a failure is one line with the fix', async (t) => {
  const { path } = await onPty(t, fakePort(() => undefined).open);
  const failures = [
    [['version', '--port', path], /does not answer; check its power/],
    [['version', '--port', `${path}-not`], /cannot open .*-not: it does not exist/],
    [['version'], /--port is missing/],
    [['colours', '--port', path], /version, blocks or lines, not "colours"/],
  ];
  for (const [args, cause] of failures) {
    const { code, stderr } = await camera(...args);
    t.fits([code, stderr.split('\n').length, stderr], [1, 2, cause]);
  }
});
