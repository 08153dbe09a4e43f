import * as control from '#gateway/core/cycling/control.js';
import { decodeMeasurement } from '#gateway/core/cycling/decode.js';
import { encodeIndoorBike, encodePower } from '#gateway/core/cycling/encode.js';
import t from '../../support/tap.js';

const [CSC, POWER, BIKE, HEART] = [0x2a5b, 0x2a63, 0x2ad2, 0x2a37];
const hex = (text) => Buffer.from(text.replaceAll(' ', ''), 'hex');
const decodes = (t, cases) => {
  for (const [what, characteristic, bytes, expected] of cases)
    t.strictSame(decodeMeasurement(characteristic, hex(bytes)), expected, what);
};

// From logs in the issues of OpenTracks (1054, 1352) and simcline (7), and from gymnasticon's tests.
t.test('packets of real devices', async (t) =>
  decodes(t, [
    ['Wahoo', CSC, '03 00000000 1001 2100 c6eb', { wheelTurns: 0, crankTurns: 33, crankTicks: 60358 }],
    ['a wheel alone', CSC, '01 ec000000 1fa8', { wheelTurns: 236 }],
    ['4iiii', POWER, '2c00 0000 9f00 0c00 e542', { watts: 0, crankTurns: 12, crankTicks: 17125 }],
    ['Schwinn IC4', BIKE, '4402 da02 0201 2201 00', { speedKmh: 7.3, cadenceRpm: 129, watts: 290 }],
    ['Zwift Hub', BIKE, '6402 0000 0000 1400 0000 00', { speedKmh: 0, cadenceRpm: 0, resistanceLevel: 20, watts: 0 }],
    ['KICKR BIKE', BIKE, '4400 0000 0000 0000', { speedKmh: 0, cadenceRpm: 0, watts: 0 }],
  ]),
);

t.test('every optional field is stepped over, and the ways in which devices bend the layout', async (t) => {
  const ride = { speedKmh: 25.6, cadenceRpm: 80, resistanceLevel: 200, watts: 150 };
  decodes(t, [
    [
      'all of Indoor Bike Data',
      BIKE,
      'fe1f 000a 1111 a000 2222 333333 c800 9600 4444 5555555555 8c 66 7777 8888',
      { ...ride, heartRateBpm: 140 },
    ],
    ['cut at 20 bytes', BIKE, 'fe1f 000a 1111 a000 2222 333333 c800 9600 4444 55', ride],
    ['a level of one byte', BIKE, '6400 000a a000 c8 9600', ride],
    ['padded with zeros', BIKE, '6400 000a a000 c800 9600 0000', ride],
    ['"more data" has no speed', BIKE, '4500 a000 9600', { cadenceRpm: 80, watts: 150 }],
    [
      'all of Cycling Power',
      POWER,
      'ff1f 9600 11 2222 07000000 3333 0800 0900 44444444 55555555 666666 7777 8888 9999',
      { watts: 150, wheelTurns: 7, crankTurns: 8, crankTicks: 9 },
    ],
    ['a pulse', HEART, '06 8c', { heartRateBpm: 140 }],
    ['a wide pulse, energy and beats', HEART, '19 8c00 1111 b601 b701', { heartRateBpm: 140 }],
    ['no pulse', HEART, '00 ff', {}],
  ]);
});

t.test('what is no measurement', async (t) =>
  decodes(t, [
    ['empty', CSC, '', undefined],
    ['short', CSC, '02 0100 00', undefined],
    ['long', CSC, '02 0100 0004 01', undefined],
    ['a reserved flag', CSC, '06 0100 0004', undefined],
    ['251 rpm', BIKE, '0400 0000 f601', undefined],
    ['3001 W', POWER, '0000 b90b', undefined],
    ['half a beat', HEART, '10 8c b6', undefined],
    ['another characteristic', 0x2a19, '02 0100 0004', undefined],
  ]),
);

t.test('it reads what the trainer writes', async (t) => {
  const bike = { speedKmh: 26.4, cadenceRpm: 80.5, watts: 96, heartRateBpm: 131 };
  t.strictSame(decodeMeasurement(BIKE, encodeIndoorBike(bike)), bike);
  const wrapped = encodePower(96, { turns: 65537, lastTurnMs: 65_000 });
  t.strictSame(decodeMeasurement(POWER, wrapped), { watts: 96, crankTurns: 1, crankTicks: 1024 });
});

t.test('resistance', async (t) => {
  const features = { cadence: true, power: true, heartRate: false, setsResistance: true };
  t.strictSame(control.decodeMachineFeatures(hex('02400000 04000000')), features);
  t.equal(control.decodeMachineFeatures(hex('02400000')), undefined);

  // A WLT-BK's levels 1 to 24, from qdomyos-zwift's pull request 5075.
  const range = control.decodeResistanceRange(hex('0a00 f000 0a00'));
  t.strictSame(range, { min: 10, max: 240, step: 10 });
  t.strictSame(control.decodeResistanceRange(hex('01 18 01')), range, 'in whole levels');
  t.equal(control.decodeResistanceRange(hex('0000 0000 0000')), undefined);
  t.strictSame(
    [0, 40, 100].map((percent) => control.resistanceLevel(range, percent)),
    [10, 100, 240],
  );
  t.equal(control.resistanceLevel({ min: 0, max: 25, step: 10 }, 100), 20, 'never beyond the range');
  t.strictSame(
    [0, 100, 999].map((level) => control.resistancePercent(range, level)),
    [0, 39, 100],
  );

  const wide = { min: 0, max: 1000, step: 1 };
  t.strictSame(control.resistanceRequests(range, 100), [hex('04 64'), hex('04 6400')]);
  t.strictSame(control.resistanceRequests(wide, 100), [hex('04 6400'), hex('04 64')]);
  t.strictSame(control.resistanceRequests(wide, 300), [hex('04 2c01')]);
  t.strictSame(['04 64', '07 2c01', '04'].map(hex).map(control.decodeResistanceLevel), [100, 300, undefined]);
  t.strictSame(['80 04 03', '80 04', '04 04 01'].map(hex).map(control.decodeControlAnswer), [
    { opcode: 4, result: 3 },
    undefined,
    undefined,
  ]);
});
