// The firmware's own C, on this machine under AddressSanitizer and UndefinedBehaviorSanitizer.
import { execFileSync, spawnSync } from 'node:child_process';
import { isDeepStrictEqual } from 'node:util';
import { NEUTRAL } from '#gateway/core/hid/state.js';
import { frame } from '#gateway/outputs/feather/framing.js';
import { decodeStatus, encodeState } from '#gateway/outputs/feather/messages.js';
import { damaged, messagesIn, randomState, VECTORS, W } from '../outputs/feather/frames.js';
import { made } from '../rig/build.js';
import { tempFolder } from '../support/folder.js';
import { seeded } from '../support/random.js';
import t from '../support/tap.js';

const program = await made('test/firmware/host', 'build/converse');
const fuzzer = await made('test/firmware/host', 'build/fuzz');
// The firmware has no heap, and the leak check needs ptrace, which containers often forbid.
const env = { ...process.env, ASAN_OPTIONS: 'detect_leaks=0' };

function converse(steps) {
  const line = ({ nowMs, buttons = [], sentHex }) => `${nowMs >>> 0} -${buttons.map(([c]) => c).join('')} ${sentHex}\n`;
  const output = execFileSync(program, { input: steps.map(line).join(''), encoding: 'utf8', maxBuffer: 1e8, env });
  return output.trim().split('\n').map(JSON.parse);
}

t.test('it holds the shared conversation', async (t) => {
  const replies = converse(VECTORS);
  VECTORS.forEach(({ why, sent, answer, answerHex }, i) => {
    t.equal(replies[i].answerHex, answerHex, why);
    t.strictSame(replies[i].state, answer.refused ? (replies[i - 1]?.state ?? NEUTRAL) : sent.state, why);
  });
});

t.test('junk, flipped bits, half frames, CRC collisions and replays change nothing', async (t) => {
  const random = seeded('c parser');
  const past = [];
  let state = NEUTRAL;
  const steps = Array.from({ length: 8000 }, (_, nowMs) => {
    const sent = { sequence: nowMs & 0xff, session: 1, ticket: nowMs & ~31, led: 'on', state: randomState(random) };
    const message = encodeState(sent);
    if (nowMs % 10 === 0) {
      state = sent.state;
      past.push(frame(message));
      return { nowMs, state, sentHex: past.at(-1).toString('hex') };
    }
    const bytes = random.chance(0.1) ? random.pick(past.slice(-200)) : damaged(random, message);
    return { nowMs, state, sentHex: bytes.toString('hex') };
  });
  const replies = converse(steps);
  t.equal(replies.length, steps.length);
  t.equal(
    steps.find((step, i) => !isDeepStrictEqual(replies[i].state, step.state)),
    undefined,
  );
});

t.test('a frame of another link version is answered with ours, and presses nothing', async (t) => {
  const message = encodeState({ sequence: 1, session: 1, ticket: 0, led: 'on', state: W }).fill(2, 0, 1);
  const [{ state, answerHex }] = converse([{ nowMs: 5, sentHex: frame(message).toString('hex') }]);
  t.strictSame(state, NEUTRAL);
  t.fits(decodeStatus(messagesIn(Buffer.from(answerHex, 'hex'))[0]), { linkVersion: 1, refused: true });
});

t.test('libFuzzer finds no fault in a bounded run', async (t) => {
  const args = ['-runs=10000', '-max_len=256', '-len_control=0', `-seed=${seeded('fuzz').int(1, 2 ** 30)}`];
  const { status, stderr } = spawnSync(fuzzer, args, { cwd: tempFolder(), encoding: 'utf8', env });
  t.equal(status, 0, status ? stderr.slice(-3000) : 'no crash');
  t.match(stderr, /Done 10000 runs/);
});
