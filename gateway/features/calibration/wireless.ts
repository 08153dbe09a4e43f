// The rules for choosing a wireless sensor, and what the doctor says of one.
import type { Finding } from '../../controller/feature.js';
import { isWireless, type SensorStatus, type WirelessChoice } from '../../protocol/commands/sensor.js';
import { invalidField } from '../../protocol/validate.js';
import type { SensorChange } from './choice.js';

/** What `change` makes of the `former` choice. Undefined is the wired sensor. */
export async function choiceAfter(
  former: WirelessChoice | undefined,
  { kind = former?.kind, device }: SensorChange,
): Promise<WirelessChoice | undefined> {
  // A program may send back the device that it read, beside another kind.
  const isFormerDevice = device === undefined || device === former?.device;
  if (!kind || !isWireless(kind)) {
    if (isFormerDevice) return undefined;
    throw invalidField('device', 'names a wireless sensor, so kind must be "bluetooth" or "trainer"');
  }
  if (kind === former?.kind && isFormerDevice) return former;
  if (device === undefined) throw invalidField('device', 'is missing; take one from /api/sensor/nearby');
  const choice = (await import('../../sources/wireless/device.js')).checkedChoice({ kind, device });
  return kind === former?.kind && choice.device === former.device ? former : choice;
}

export function wirelessFindings({ state, problem, kind, wireless, counters }: SensorStatus): Finding[] {
  if (state !== 'ok' || !wireless) return [['FAIL', 'sensor', problem ?? state]];
  const { name, note, cause, reports } = wireless;
  if (wireless.state === 'waiting') {
    const advice = `${note}, and close any other app that is connected to it`;
    return [['note', 'sensor', cause ? `${advice} (${cause})` : advice]];
  }
  const counted = `${reports} reports, ${counters.rejected} unreadable`;
  return [[reports > 0 ? 'ok' : 'note', 'sensor', `${kind} ${JSON.stringify(name)} is connected; ${counted}`]];
}
