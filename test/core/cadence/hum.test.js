import { CadenceEngine } from '#gateway/core/cadence/engine.js';
import { seeded } from '../../support/random.js';
import t from '../../support/tap.js';
import { Timeline } from './timeline.js';

const random = seeded('hum');

/** Two seconds of hum, each edge read up to 0.8 ms late. */
function hum(ride, hertz, duty = 0.5) {
  for (let cycle = 0; cycle < 2 * hertz; cycle++) {
    for (const share of [duty, 1 - duty]) ride.wait((share * 1000) / hertz).flip(1, 0.8 * random.fraction());
  }
  return ride;
}

function faultAt({ sensor, samples }, ms) {
  const engine = new CadenceEngine(sensor);
  for (const sample of samples) if (sample.ms <= ms) engine.sample(sample);
  engine.advance(ms);
  return engine.fault;
}

const SENSORS = [{}, { pulsesPerTurn: 6 }, { kind: 'reed' }, { kind: 'reed', pulsesPerTurn: 1 }];
const CASES = SENSORS.flatMap((sensor) => [
  [sensor, 50, 0.5],
  [sensor, 60, 0.5],
  [sensor, 50, 0.2],
  [sensor, 60, 0.7],
]);

t.test('hum that is there from the start presses nothing, and is named while it lasts', async (t) => {
  for (const [sensor, hertz, duty] of CASES) {
    const ride = hum(new Timeline(sensor), hertz, duty);
    const faults = [600, ride.ms, ride.ms + 1100].map((ms) => faultAt(ride, ms));
    t.strictSame([ride.play().events, faults], [[], ['hum', 'hum', undefined]], `${JSON.stringify(sensor)}, ${hertz}`);
  }
});

t.test('hum that begins at rest is one tap, and the pedals work once it is cured', async (t) => {
  for (const [sensor, hertz, duty] of CASES.filter(([, , duty]) => duty >= 0.5)) {
    const ride = hum(new Timeline(sensor).wait(5000), hertz, duty).wait(9000).pedal(60, 5);
    const { keys, keysMs, cadences, cadencesUntil } = ride.play();
    const found = [
      keys,
      Math.round(keysMs[1] - keysMs[0]),
      Math.max(...cadences) <= 75,
      cadencesUntil(ride.ms + 1).at(-1),
    ];
    t.strictSame(found, [['w', '', 'w', ''], 100, true, 60], `${JSON.stringify(sensor)}, ${hertz}, ${duty}`);
  }
});

t.test('hum that begins mid-ride lifts the key, and a stall does not bring it back', async (t) => {
  const ride = new Timeline().pedal(70, 3);
  const humMs = ride.ms;
  const { keys, keysMs } = hum(hum(ride, 50).wait(400), 50).play();
  t.strictSame([keys, keysMs[1] - humMs < 150, faultAt(ride, ride.ms)], [['w', ''], true, 'hum']);
});

t.test('an engine that takes over from another at the pace of hum believes it', async (t) => {
  const { sensor, samples } = new Timeline().pedal(200, 3);
  const states = [true, false].map((midRide) => {
    const engine = new CadenceEngine(sensor, { midRide });
    for (const sample of samples) engine.sample(sample);
    return [engine.motion.cadenceRpm, engine.fault];
  });
  t.strictSame(states, [
    [200, undefined],
    [0, 'hum'],
  ]);
});

t.test('legs that work up to the pace of hum are believed', async (t) => {
  for (const kind of ['tle4966', 'reed']) {
    for (const topRpm of [1000 / 6, 200]) {
      const ride = new Timeline({ kind });
      for (let rpm = 60; rpm < topRpm; rpm += 10) ride.pedal(rpm, 1 / 6);
      const { keys, cadencesUntil } = ride.pedal(topRpm, 10).play();
      const found = [keys, cadencesUntil(ride.ms).at(-1), faultAt(ride, ride.ms)];
      t.strictSame(found, [['w', ''], Math.round(topRpm), undefined]);
    }
  }
});
