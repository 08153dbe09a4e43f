import * as z from 'zod/mini';
import { query, type Command } from './command.js';

export const usbSettingsSchema = z.strictObject({
  /** What the PC takes the joypad for: a generic HID gamepad, or an Xbox 360 pad. */
  joypad: z.enum(['hid', 'xbox']),
});
export type UsbSettings = z.output<typeof usbSettingsSchema>;
export type JoypadMode = UsbSettings['joypad'];

export const usbCommands = {
  get_usb: query('/api/usb', 'The stored kind of joypad. Health says if the Feather cannot be it', usbSettingsSchema),
  save_usb: {
    summary: 'Store the kind of joypad that the PC sees. On a change the Feather leaves the bus and comes back',
    access: 'trusted',
    routes: ['POST /api/usb'],
    input: usbSettingsSchema,
    output: usbSettingsSchema,
  },
} satisfies Record<string, Command>;
