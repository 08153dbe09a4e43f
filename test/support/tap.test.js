import { isDeepStrictEqual } from 'node:util';
import t, { partOf } from './tap.js';

const fits = (found, wanted) => isDeepStrictEqual(partOf(found, wanted), wanted);

t.ok(fits({ state: 'connected', usb: 'configured' }, { state: 'connected' }), 'an object may have more keys');
t.ok(fits({ list: [{ name: 'a b', id: 1 }] }, { list: [{ name: /^a/ }] }), 'at any depth');

for (const [found, wanted] of [
  [{ state: 'disconnected' }, { state: 'connected' }],
  [{ pressed: ['button1'] }, { pressed: [] }],
  [{ keys: [4, 26] }, { keys: [4] }],
  [{ keys: [] }, { keys: [4] }],
  [{ body: { error: 'no' } }, { body: {} }],
  [{ count: '' }, { count: 0 }],
  [{}, { ssid: null }],
  [{}, { error: /undefined/ }],
  [undefined, { ok: true }],
]) {
  t.notOk(fits(found, wanted), `${JSON.stringify(found)} does not fit ${JSON.stringify(wanted)}`);
}
