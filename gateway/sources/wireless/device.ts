import type { WirelessChoice } from '../../protocol/commands/sensor.js';
import { invalidField } from '../../protocol/validate.js';
import { advertisedDevice, advertisedName, isAdvertised, typedEndpoint } from '../direct-connect/address.js';
import { cleanName } from '../../platform/names.js';

const BLUETOOTH_ADDRESS = /^[\da-f]{2}([:-][\da-f]{2}){5}$/i;

/** The choice in the one spelling that its transport knows, or an error that says what a device looks like. */
export function checkedChoice({ kind, device: given }: WirelessChoice): WirelessChoice {
  const device = given.trim();
  const refuse = (form: string): never => {
    const shown = JSON.stringify(cleanName(given));
    throw invalidField('device', `must be one that /api/sensor/nearby lists, or ${form}, not ${shown}`);
  };
  if (kind === 'bluetooth') {
    if (!BLUETOOTH_ADDRESS.test(device)) refuse('an address like C4:7C:8D:6A:12:34');
    return { kind, device: device.replaceAll('-', ':').toUpperCase() };
  }
  if (!isAdvertised(device)) {
    if (!typedEndpoint(device)) refuse('a host with an optional port, like 192.168.1.40:36866');
    return { kind, device };
  }
  const name = advertisedName(device);
  return { kind, device: advertisedDevice(name, device.slice(name.length + 1)) };
}
