// wpa_supplicant's file for one network. Names and passwords go in as hex, so no character in them can be syntax.
import { pbkdf2Sync } from 'node:crypto';
import { isRawKey, type WifiNetwork } from '../../protocol/commands/wifi.js';

const hex = (text: string): string => Buffer.from(text).toString('hex');

function security(ssid: string, password: string): string[] {
  if (password === '') return ['key_mgmt=NONE'];
  if (isRawKey(password)) return ['key_mgmt=WPA-PSK WPA-PSK-SHA256', 'ieee80211w=1', `psk=${password}`];
  // WPA2 works from the derived key, WPA3 from the password itself.
  const key = pbkdf2Sync(password, ssid, 4096, 32, 'sha1').toString('hex');
  return ['key_mgmt=WPA-PSK WPA-PSK-SHA256 SAE', 'ieee80211w=1', `psk=${key}`, `sae_password=${hex(password)}`];
}

export function networkFile({ ssid, password = '', country }: WifiNetwork): string {
  // scan_ssid finds a network that hides its name.
  const settings = [`ssid=${hex(ssid)}`, 'scan_ssid=1', ...security(ssid, password)];
  const block = `network={\n${settings.map((line) => `  ${line}\n`).join('')}}\n`;
  return country ? `country=${country.toUpperCase()}\n${block}` : block;
}

export function ssidIn(file: string): string | null {
  const digits = /^ {2}ssid=([0-9a-f]+)$/m.exec(file)?.[1];
  return digits ? Buffer.from(digits, 'hex').toString() : null;
}
