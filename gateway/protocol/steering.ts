import * as z from 'zod/mini';
import { label, looseBoolean, wholeNumber } from './validate.js';

const joypadSettings = z.strictObject({ enabled: looseBoolean });

const cameraSettings = z.strictObject({
  enabled: looseBoolean,
  port: label,
  baudRate: wholeNumber(19_200, 230_400),
  signature: wholeNumber(1, 7),
  position: z.enum(['front', 'behind']),
  centreX: wholeNumber(0, 315),
});

export const steeringSettings = z.strictObject({ joypad: joypadSettings, camera: cameraSettings });

/** Any part of the settings. `status` is let through, so that an answer can be edited and sent back. */
export const steeringChange = z.partial(
  z.strictObject({ joypad: z.partial(joypadSettings), camera: z.partial(cameraSettings), status: z.unknown() }),
);

const joypadStatus = z.object({
  state: z.enum(['off', 'searching', 'connected', 'silent']),
  name: z.optional(z.string()),
  /** These two only for a known pad. `places` gives the place of each button that has one: `button2: 'south'`. */
  model: z.optional(z.string()),
  places: z.optional(z.record(z.string(), z.string())),
  problem: z.optional(z.string()),
  pressed: z.array(z.string()),
  axes: z.record(z.enum(['x', 'y', 'z', 'rx', 'ry', 'rz']), z.number()),
});

const cameraStatus = z.object({
  state: z.enum(['off', 'connecting', 'searching', 'tracking']),
  version: z.optional(z.string()),
  problem: z.optional(z.string()),
  marker: z.optional(z.object({ x: z.int(), y: z.int(), width: z.int(), height: z.int(), index: z.int() })),
  lean: z.int(),
});

export const steeringReport = z.object({
  ...steeringSettings.shape,
  status: z.object({ joypad: joypadStatus, camera: cameraStatus }),
});

export type SteeringSettings = z.output<typeof steeringSettings>;
export type SteeringChange = z.output<typeof steeringChange>;
export type SteeringReport = z.output<typeof steeringReport>;
export type CameraSettings = SteeringSettings['camera'];
export type JoypadStatus = z.output<typeof joypadStatus>;
export type CameraStatus = z.output<typeof cameraStatus>;

export const STEERING_DEFAULTS: SteeringSettings = {
  joypad: { enabled: false },
  camera: { enabled: false, port: '/dev/ttyUSB0', baudRate: 19_200, signature: 1, position: 'front', centreX: 158 },
};
