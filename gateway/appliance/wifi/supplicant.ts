import { execFile } from 'node:child_process';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import type { WifiStatus } from '../../protocol/commands/wifi.js';
import { HoloseatError } from '../../protocol/errors.js';

const ESCAPES: Readonly<Record<string, string>> = { n: '\n', r: '\r', t: '\t', e: '\x1b' };

/** Undoes the escaping that wpa_supplicant gives a name's bytes. */
function unescaped(name: string): string {
  const bytes = name.replace(/\\(?:x(..)|(.))/g, (_, digits: string | undefined, letter: string) =>
    digits ? String.fromCharCode(parseInt(digits, 16)) : (ESCAPES[letter] ?? letter),
  );
  return Buffer.from(bytes, 'latin1').toString();
}

/** The running wpa_supplicant, whose network file and control socket are in `folder`. */
export class Supplicant {
  constructor(private readonly folder: string) {}

  /** Leaves the present network for the one in `file`. */
  async use(file: string): Promise<void> {
    await writeFile(join(this.folder, 'network.conf'), file, { mode: 0o600 });
    if ((await this.ask('reconfigure')).trim() !== 'OK') throw new Error('wpa_supplicant refused its new settings');
  }

  async link(): Promise<{ state: string | undefined; address: string | null }> {
    const status = await this.ask('status');
    const state = /^wpa_state=(.+)$/m.exec(status)?.[1];
    return { state, address: (state === 'COMPLETED' && /^ip_address=(.+)$/m.exec(status)?.[1]) || null };
  }

  /** wpa_supplicant rests a network for a while after it has failed, for whatever reason. */
  async hasFailed(): Promise<boolean> {
    return /\[TEMP-DISABLED\][^\t]*$/m.test(await this.ask('list_networks'));
  }

  async scan(): Promise<void> {
    await this.ask('scan');
  }

  /** The networks last seen, strongest first, each name once. */
  async inRange(): Promise<WifiStatus['networks']> {
    return (await this.ask('scan_results'))
      .split('\n')
      .map((row) => row.split('\t'))
      .map(([, , signal, flags = '', name = '']) => ({
        ssid: unescaped(name),
        signalDbm: Number(signal),
        secured: /WPA|RSN|WEP/.test(flags),
      }))
      .filter(({ ssid }) => /[^\0]/.test(ssid))
      .sort((a, b) => b.signalDbm - a.signalDbm)
      .filter(({ ssid }, index, all) => all.findIndex((other) => other.ssid === ssid) === index);
  }

  private async ask(command: string): Promise<string> {
    const args = ['-p', join(this.folder, 'control'), '-s', this.folder, '-i', 'wlan0', command];
    try {
      return (await promisify(execFile)('wpa_cli', args)).stdout;
    } catch {
      throw new HoloseatError('unavailable', 'the Wi-Fi radio does not answer; wait a moment, or restart the unit');
    }
  }
}
