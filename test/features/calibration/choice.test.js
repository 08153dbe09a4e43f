// How the rider's choice of sensor is stored and layered, and which pins it may have.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { CHIP_PRO, whyReserved } from '#gateway/features/calibration/board-pins.js';
import { startingSensor, storeChoice } from '#gateway/features/calibration/choice.js';
import { Storage } from '#gateway/platform/storage/storage.js';
import { tempFolder } from '../../support/folder.js';
import t from '../../support/tap.js';

const FILE = { pulsesPerTurn: 18, invertDirection: false, kind: 'tle4966', speedPin: 'PG13', directionPin: 'PE0' };
const FLYWHEEL = { ...FILE, pulsesPerTurn: 5.317, kind: 'reed', speedPin: 'PB2' };
const CHOSEN = { kind: 'reed', speedPin: 'PB2' };

async function start(folder, fromFlags = {}, initial = FILE) {
  const storage = new Storage(folder);
  const sensor = startingSensor({ initial, fromFlags }, (kind) => storage.open(kind).value);
  await storage.idle();
  return sensor;
}

async function stored(sensor = FLYWHEEL, chosen = CHOSEN) {
  const folder = tempFolder();
  await storeChoice(new Storage(folder), sensor, chosen);
  return folder;
}

t.test('a flag beats the stored choice, which beats the file', async (t) => {
  const folder = await stored();
  t.strictSame(await start(folder), FLYWHEEL);
  t.strictSame(await start(folder, { directionPin: 'PE1' }), { ...FLYWHEEL, kind: 'tle4966', directionPin: 'PE1' });
  t.fits(await start(folder, { speedPin: 'PB5', pulsesPerTurn: 2 }), {
    kind: 'reed',
    speedPin: 'PB5',
    pulsesPerTurn: 2,
  });
  const ring = await stored(FILE, { kind: 'tle4966', directionPin: 'PE0' });
  t.strictSame(await start(ring, {}, { ...FILE, kind: 'reed', directionPin: 'none' }), FILE);
  t.fits(await start(ring, { directionPin: 'none' }), { kind: 'reed' });
});

t.test('sensor.json holds only what the first release reads, and a count that it stores there stands', async (t) => {
  const folder = await stored();
  const path = `${folder}/sensor.json`;
  t.strictSame(JSON.parse(readFileSync(path)), { version: 1, data: { pulsesPerTurn: 5, invertDirection: false } });
  writeFileSync(path, JSON.stringify({ version: 1, data: { pulsesPerTurn: 2, invertDirection: false } }));
  t.strictSame(await start(folder), { ...FLYWHEEL, pulsesPerTurn: 2 });
  t.strictSame(readdirSync(await stored(FILE, {})), ['sensor.json', 'sensor.json.bak']);
});

t.test('when the second file cannot be stored, the first is put back', async (t) => {
  const folder = tempFolder();
  mkdirSync(`${folder}/sensor.json`);
  await t.rejects(storeChoice(new Storage(folder), FLYWHEEL, CHOSEN), /nothing was saved/);
  t.strictSame(await start(folder), FILE);
});

t.test('a pin that the board needs is known by any of its names', async (t) => {
  const moved = { chips: [{ label: '1c20800.pinctrl', base: 512, lines: 224 }] };
  const pi = { chips: [{ label: 'pinctrl-bcm2711', base: 512, lines: 58 }] };
  for (const [pin, board, reason] of [
    ['pd2', CHIP_PRO, /UART/],
    ['PD03', { chips: [] }, /UART/],
    ['195', CHIP_PRO, /console/],
    ['708', moved, /console/],
    ['1c20800.pinctrl:68', CHIP_PRO, /NAND/],
    ['PB10', { ...CHIP_PRO, compatible: 'nextthing,chip-pro\0nextthing,gr8\0' }, /not on the board's header/],
    ['pinctrl-bcm2711:14', pi, /UART/],
    ['527', pi, /UART/],
  ])
    t.fits([whyReserved(pin, board)], [reason], pin);
  const free = [
    ...['PG13', 'PE0', 'PE11', 'PB2', 'PB9', 'PD4', '205'].map((pin) => [pin, CHIP_PRO]),
    ['PC4', { ...CHIP_PRO, compatible: 'xunlong,orangepi-zero\0' }],
    ['pinctrl-bcm2711:17', pi],
  ];
  t.strictSame(
    free.filter(([pin, board]) => whyReserved(pin, board)),
    [],
  );
});
