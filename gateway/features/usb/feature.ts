import { failures, type Feature } from '../../controller/feature.js';
import { verdictOn } from '../../controller/health.js';
import type { LinkStatus } from '../../core/output.js';
import { hasXboxMode, XBOX_FIRMWARE } from '../../outputs/feather/messages.js';
import type { StoreKind } from '../../platform/storage/store.js';
import { usbSettingsSchema, type usbCommands, type UsbSettings } from '../../protocol/commands/usb.js';

const USB: StoreKind<UsbSettings> = { name: 'usb', schema: usbSettingsSchema, initial: { joypad: 'hid' } };

function problemsOf({ joypad }: UsbSettings, { state, firmwareVersion }: LinkStatus): string[] {
  if (joypad !== 'xbox' || state !== 'connected' || !firmwareVersion || hasXboxMode(firmwareVersion)) return [];
  return [
    `the Xbox mode needs firmware ${XBOX_FIRMWARE} or newer and the Feather has ${firmwareVersion}, so the PC sees ` +
      'the standard joypad; flash the Feather with scripts/flash-feather',
  ];
}

/** The rider's choice of what the PC takes the joypad for. */
export const usb: Feature<keyof typeof usbCommands> = {
  start({ storage, output, bus }) {
    const store = storage.open(USB);
    output.setJoypad?.(store.value.joypad);
    return {
      handlers: {
        get_usb: () => store.value,
        async save_usb(settings) {
          await store.update(() => settings);
          output.setJoypad?.(store.value.joypad);
          bus.emit('changed', { what: 'usb' });
          return settings;
        },
      },
      verdicts: () => ({ usb: verdictOn(problemsOf(store.value, output.status())) }),
    };
  },
  check: (health) => failures('xbox', health.usb),
};
