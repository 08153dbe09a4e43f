// Files that the flash can no longer give must not keep a unit from its updates.
import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { judgeSystem } from '#gateway/appliance/updater/system/judge.js';
import { putOptionsAside } from '#gateway/appliance/updater/system/unit-options.js';
import { CALIBRATION } from '#gateway/features/calibration/choice.js';
import { encode } from '#gateway/platform/storage/format.js';
import { Storage } from '#gateway/platform/storage/storage.js';
import { tempFolder } from '../../support/folder.js';
import { lose } from '../../support/lose.js';
import t from '../../support/tap.js';
import { Board, inProject } from './support/board.js';
import { bundleOf } from './support/bundles.js';
import { ImageBoard, systemOf } from './support/image-board.js';

const BAD = 'BAD BLOCK';
const DATA = 'var/lib/holoseat';
const KEPT = 'var/lib/holoseat-releases/etc';

const source = inProject('test/appliance/update/support/bad-blocks.c');
const library = `${tempFolder()}/bad-blocks.so`;
execFileSync('cc', ['-Wall', '-Werror', '-shared', '-fPIC', '-o', library, source]);
process.env.LD_PRELOAD = library;

const setAside = (board) => readdirSync(board.path(DATA)).filter((name) => /^\..*damaged/.test(name));

function afterFailedTrial(t) {
  const board = Board.make(t);
  board.write('var/lib/holoseat-releases/state', 'current factory\ntrial 1.1.0-ab\nfailed 1.1.0-cd crashed\n');
  board.write(`${DATA}/.before-trial/release`, '1.1.0-cd\n');
  return board;
}

/** What a real gateway makes of sensor.json: its value and its problems. */
async function opened(board) {
  const store = new Storage(board.path(DATA)).open(CALIBRATION);
  await store.idle();
  return [store.value, store.problems];
}

t.test('a lost file among the settings is set aside, and the release is tried', async (t) => {
  const board = Board.make(t, { trialS: 10 });
  board.write(`${DATA}/usb.json.damaged-1`, BAD);
  await board.boot();
  t.fits(await board.install(bundleOf('1.1.0')), { outcome: 'installed' });
  t.strictSame(
    setAside(board).map((name) => board.read(`${DATA}/${name}`)),
    [BAD],
  );
});

t.test('a lost file in the copy costs no other setting, and the copy is put back only once', async (t) => {
  const board = afterFailedTrial(t);
  board.write(`${DATA}/.before-trial/files/settings.json`, BAD);
  board.write(`${DATA}/.before-trial/files/settings.json.bak`, 'before the trial');
  await board.boot();
  t.equal(board.read(`${DATA}/settings.json.bak`), 'before the trial');
  board.write(`${DATA}/settings.json`, 'saved since');
  await board.cutPower();
  await board.boot();
  t.strictSame([board.read(`${DATA}/settings.json`), setAside(board).length], ['saved since', 1]);
});

t.test('a lost setting comes from its second copy, so the release on trial has no new problem', async (t) => {
  const board = Board.make(t, { trialS: 10 });
  await board.boot();
  board.write(`${DATA}/sensor.json`, BAD);
  board.write(`${DATA}/sensor.json.bak`, encode({ pulsesPerTurn: 12 }));
  await board.install(bundleOf('1.1.0'));
  t.strictSame(await opened(board), [{ pulsesPerTurn: 12 }, []]);
});

t.test('a setting that is lost twice is not reset in silence', async (t) => {
  const board = Board.make(t, { trialS: 10 });
  await board.boot();
  for (const name of ['sensor.json', 'sensor.json.bak']) board.write(`${DATA}/${name}`, BAD);
  await board.install(bundleOf('1.1.0'));
  t.fits(await opened(board), [{}, [/^sensor.json was damaged.*factory settings are in use/]]);
});

t.test('one that is lost twice in the copy stays as the failed trial left it', async (t) => {
  const board = afterFailedTrial(t);
  for (const name of ['sensor.json', 'sensor.json.bak']) {
    board.write(`${DATA}/.before-trial/files/${name}`, BAD);
    board.write(`${DATA}/${name}`, encode({ pulsesPerTurn: 12 }));
  }
  await board.boot();
  t.strictSame(await opened(board), [{ pulsesPerTurn: 12 }, []]);
});

t.test('the copy is put back though the note of its release is lost', async (t) => {
  const board = ImageBoard.make(t);
  await board.boot();
  await board.untilReboot(['install', board.write('a.bundle', systemOf('2.0.0'))]);
  await board.boot();
  board.write(`${DATA}/settings.json`, 'ruined on trial');
  board.write(`${DATA}/.before-trial/release`, BAD);
  t.equal(await board.restart(), '1.0.0');
  t.equal(board.read(`${DATA}/settings.json`), 'as the rider left them');
});

t.test("no system starts while the unit's options are lost, since the image's would replace them", async (t) => {
  const board = ImageBoard.make(t);
  await board.boot();
  await board.untilReboot(['install', board.write('a.bundle', systemOf('2.0.0'))]);
  await board.boot();
  await judgeSystem(board.layout);
  await board.restart();
  board.write('var/lib/options-damaged');
  for (const args of [['install', board.write('b.bundle', systemOf('3.0.0'))], ['rollback']])
    await t.rejects(board.untilReboot(args), /keys and options cannot be read/, args[0]);
});

t.test("the unit's options are kept twice, and a lost copy is made anew by the next system update", async (t) => {
  const board = ImageBoard.make(t);
  const key = board.read('etc/holoseat/release.pub');
  await putOptionsAside(board.layout);
  for (const copy of [KEPT, `${KEPT}.bak`]) {
    lose(board.path(`${copy}/release.pub`));
    await putOptionsAside(board.layout);
    t.equal(board.read(`${copy}/release.pub`), key);
  }

  await board.boot();
  await board.untilReboot(['install', board.write('a.bundle', systemOf('2.0.0'))]);
  await board.boot();
  lose(board.path(`${KEPT}/release.pub`));
  t.fits(await judgeSystem(board.layout), { outcome: 'installed' }, 'either copy will do for a trial');
});
