import { discover } from '../client/discover.js';
import { readArguments } from './program.js';

const USAGE = `Usage: holoseat discover [--json]

Lists the Holoseats on the LAN.

  --json    print them as one JSON array`;

/** Anyone on the LAN can choose these words, and a terminal obeys control characters. */
const printable = (text: string): string => text.replace(/\p{Cc}/gu, '?');

export async function run(args: string[]): Promise<void> {
  const { json } = readArguments(args, USAGE, { json: { type: 'boolean' } }).values;
  const units = await discover();
  if (json) return console.log(JSON.stringify(units));
  for (const { name, url, host, version, access } of units) {
    console.log(printable(`${name}  ${url}  ${host}  version ${version}  access ${access}`));
  }
  if (units.length === 0) console.log('No Holoseat answered. It must be on this network, and run with --host 0.0.0.0.');
}
