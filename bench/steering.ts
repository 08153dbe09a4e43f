import { setImmediate as settle } from 'node:timers/promises';
import { chordState } from '../gateway/core/hid/chord.js';
import { Steering } from '../gateway/features/steering/steering.js';
import { VirtualSteering } from '../gateway/features/steering/virtual/steering.js';
import { WASD } from '../gateway/protocol/configuration.js';

/** Microseconds of the pedal thread to work out one HID state. */
export interface SteeringFigures {
  /** The pedals' own keys, with steering off. */
  baselineUs: number;
  /** The same with a pad and a lean both in use. */
  steeringUs: number;
}

const ROUNDS = 21;
const CALLS = 2000;

function medianUs(work: () => unknown): number {
  const rounds = Array.from({ length: ROUNDS }, () => {
    const startMs = performance.now();
    for (let call = 0; call < CALLS; call++) work();
    return ((performance.now() - startMs) * 1000) / CALLS;
  });
  return rounds.sort((a, b) => a - b)[ROUNDS >> 1] ?? NaN;
}

/** What steering adds to each pedal edge. */
export async function measureSteering(): Promise<SteeringFigures> {
  const hardware = new VirtualSteering();
  const steering = new Steering(hardware.defaults, hardware, () => {});
  const bindings = [{ input: 'button1', hid: 'keyboard' as const, actions: ['space'] }];
  const context = {
    motion: { direction: 1, cadenceRpm: 60 } as const,
    configuration: { ...WASD, joypad: { bindings } },
  };
  const state = (): unknown => steering.merge(chordState('keyboard', ['w']), context);

  const baselineUs = medianUs(state);
  hardware.pads.press(['button1', 'button2', 'stick_left']);
  await steering.change({ joypad: { enabled: true }, camera: { enabled: true, centreX: 220 } });
  await settle();
  const { joypad, camera } = steering.report().status;
  const steeringUs = medianUs(state);
  await steering.stop();
  if (joypad.pressed.length === 0 || camera.lean === 0) throw new Error('the steering benchmark had nothing to merge');
  return { baselineUs, steeringUs };
}
