import { Gate, RateLimit } from '#gateway/api/access/gate.js';
import { visitorOf } from '#gateway/api/access/visitor.js';
import { authorizeChange, authorizeRiding } from '#gateway/core/access/rules.js';
import { holding, WASD } from '#gateway/protocol/configuration.js';
import { codeOf } from '#gateway/protocol/keys.js';
import { keys } from '../support/clients.js';
import t from '../support/tap.js';

const controls = (configuration) => ({ configuration, sensor: {}, cameraOn: false });

function guestMay(next, live = WASD) {
  try {
    authorizeChange('guest', controls(live), controls(next));
    return true;
  } catch (error) {
    if (error.code !== 'forbidden') throw error;
    return false;
  }
}

t.test('the keys of a guest', async (t) => {
  const allowed = [...Array(256).keys()].filter((usage) => codeOf(usage) && guestMay(keys('x', [codeOf(usage)])));
  const lettersAndDigits = Array.from({ length: 36 }, (_, i) => 0x04 + i);
  t.strictSame(allowed, [...lettersAndDigits, 0x2c, 0x4f, 0x50, 0x51, 0x52, 0xe1, 0xe5]);
  t.strictSame(
    ['WIN', 'cmd', 'Return', 'lctrl', 'OSLeft', '/'].filter((name) => guestMay(keys('x', ['w'], [name]))),
    [],
  );
  t.ok(guestMay({ ...WASD, forward: holding('mouse', 'move_up'), reverse: holding('joypad', 'button1') }));
  t.notOk(guestMay({ ...WASD, forward: holding('mouse', 'LEFT') }), 'no clicks');
});

t.test("a guest may leave the owner's keys where they are, and nothing more", async (t) => {
  const owners = keys('x', ['meta']);
  t.ok(guestMay(keys('x', ['meta'], ['a']), owners));
  t.notOk(guestMay(keys('x', ['meta', 'r']), owners));
  t.notOk(guestMay(keys('x', ['meta'], ['meta']), owners));
});

t.test("only the trusted may ride in the rider's place while that would press the owner's keys", async (t) => {
  const owners = keys('x', ['w'], ['meta']);
  t.throws(() => authorizeRiding('guest', owners), { code: 'forbidden', message: /"meta" at configuration.reverse/ });
  t.doesNotThrow(() => authorizeRiding('trusted', owners));
  t.doesNotThrow(() => authorizeRiding('guest', WASD));
});

t.test('Host', async (t) => {
  const gate = new Gate({ mode: 'guarded', trustedHashes: [], guestHashes: [] }, () => ['holoseat.local']);
  for (const host of ['10.0.0.2:80', '[::1]:8080', 'LocalHost', 'Holoseat.local.:8080'])
    t.doesNotThrow(() => gate.checkHost(host), host);
  for (const host of [
    'evil.example',
    '127.0.0.1.evil.example',
    'holoseat.local.evil.example',
    'localhost@evil.example',
  ]) {
    t.throws(() => gate.checkHost(host), { code: 'forbidden' }, host);
  }
});

t.test('Origin', async (t) => {
  const foreign = (headers) => visitorOf({ headers: { host: 'holoseat.local', ...headers }, socket: {} }).foreign;
  t.notOk(foreign({}));
  t.notOk(foreign({ origin: 'http://Holoseat.local:80' }));
  t.notOk(foreign({ 'sec-fetch-site': 'cross-site', 'sec-fetch-dest': 'document' }), 'a link to the unit');
  t.ok(foreign({ 'sec-fetch-site': 'cross-site', 'sec-fetch-dest': 'script' }));
  for (const origin of ['null', 'http://holoseat.local:81', 'https://holoseat.local', 'http://evil.example'])
    t.ok(foreign({ origin }), origin);
});

t.test('the rate limit refills, and is kept for each caller', async (t) => {
  const limit = new RateLimit({ burst: 3, perSecond: 10 });
  const tries = (caller, ms) => [1, 2, 3, 4].filter(() => limit.allows(caller, ms)).length;
  t.strictSame([tries('a', 0), tries('b', 0), tries('a', 100), tries('a', 10_000)], [3, 3, 1, 3]);
});

t.test('among thousands of callers, the rate limit forgets the quiet and keeps the busy', async (t) => {
  const limit = new RateLimit({ burst: 20, perSecond: 1 });
  while (limit.allows('quiet', 0));
  for (let caller = 0; caller < 2000; caller++) {
    if (caller % 100 === 0) limit.allows('busy', 0);
    limit.allows(String(caller), 0);
  }
  t.strictSame([limit.allows('quiet', 0), limit.allows('busy', 0)], [true, false]);
});
