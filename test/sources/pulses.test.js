import { healthOf } from '#gateway/controller/health.js';
import { calibration } from '#gateway/features/calibration/feature.js';
import { PulseSource } from '#gateway/sources/pulses.js';
import t from '../support/tap.js';

const RING = { pulsesPerTurn: 18, invertDirection: false, kind: 'tle4966', speedPin: 'PG13', directionPin: 'PE0' };

t.test('mains hum is named in health and by the doctor, for as long as it lasts', async (t) => {
  let pins;
  const sensor = { kind: 'tle4966', start: async (listener) => (pins = listener), status: () => ({ state: 'ok' }) };
  const source = new PulseSource(sensor, RING);
  const told = [];
  await source.start({ onSignal() {}, onStatus: () => told.push(source.status().state) });

  pins.onSample({ ms: 0, speed: 0, direction: 1 });
  for (let edge = 1; edge <= 200; edge++) pins.onSample({ ms: 5000 + 10 * edge, speed: edge % 2, direction: 1 });
  const health = healthOf({ sensor: source.status(), link: { state: 'none' } });
  t.fits(health, { ok: false, problems: [/^speed pin PG13: it carries mains hum/] });
  t.fits(calibration.check(health), [['FAIL', 'pins', /mains hum/]]);

  source.advance(10_000);
  t.strictSame(told, ['failed', 'ok']);
});
