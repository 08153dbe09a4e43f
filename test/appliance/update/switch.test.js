// The updater's rarer turns, which a running board gives no way to time. The gateway is a stub.
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { ENTRY } from '#gateway/appliance/bundle/manifest.js';
import { cancelWaiting } from '#gateway/appliance/updater/cancel.js';
import { layoutOf } from '#gateway/appliance/updater/layout.js';
import { lock } from '#gateway/appliance/updater/lock.js';
import { readState, writeState } from '#gateway/appliance/updater/state.js';
import { switchOnTrial } from '#gateway/appliance/updater/switch.js';
import { tempFolder } from '../../support/folder.js';
import t from '../../support/tap.js';
import { until } from '../../support/until.js';

const [OLD, CURRENT, NEXT] = ['1.1.0-aa', '1.2.0-bb', '1.3.0-cc'];
const STATE = { current: CURRENT, previous: OLD, rejected: [] };
const HEALTHY = { healthAtRest: async () => ({ ok: true, problems: [] }), restart: async () => {}, judge() {} };

function write(path, text = '') {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text);
}

function boardRunning(id) {
  const layout = layoutOf(tempFolder());
  for (const release of [OLD, CURRENT, NEXT]) write(`${layout.store}/${release}/${ENTRY}`);
  write(layout.running, `${id} 100 0 \n`);
  return layout;
}

t.test('the release that really ran is the one kept to go back to', async (t) => {
  for (const running of [CURRENT, OLD]) {
    const layout = boardRunning(running);
    await switchOnTrial(layout, HEALTHY, STATE, NEXT);
    t.fits(readState(layout), { current: NEXT, previous: running });
  }
});

t.test('another build of the same version does not let the feed undo a downgrade', async (t) => {
  const layout = boardRunning(CURRENT);
  await switchOnTrial(layout, HEALTHY, { ...STATE, left: '1.3.0' }, '1.2.0-dd');
  t.fits(readState(layout), { current: '1.2.0-dd', left: '1.3.0' });
});

t.test('cancelling the retry of a failed release leaves it marked as failed', async (t) => {
  const layout = boardRunning(CURRENT);
  const rejected = [{ verdict: 'failed', id: NEXT, reason: 'it crashed' }];
  write(layout.cancel);
  await switchOnTrial(layout, HEALTHY, { ...STATE, rejected }, NEXT);
  t.fits(readState(layout), { current: CURRENT, rejected, last: { cancelled: true } });
});

t.test('a cancellation that comes as the trial begins says so, and does not hit the next update', async (t) => {
  const layout = boardRunning(CURRENT);
  t.teardown(await lock(layout.store));
  await writeState(layout, { ...STATE, phase: 'waiting' });
  const refused = t.rejects(cancelWaiting(layout), { code: 'conflict', message: /^it is too late to cancel/ });
  await until(() => existsSync(layout.cancel));
  await writeState(layout, { ...STATE, trial: NEXT });
  await refused;
  t.notOk(existsSync(layout.cancel));
});
