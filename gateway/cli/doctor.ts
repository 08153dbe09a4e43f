import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { isLoopback } from '../api/access/visitor.js';
import { checkFeatures } from '../app/features.js';
import { realHardware } from '../app/hardware.js';
import type { Options } from '../app/options.js';
import { chooseSensor } from '../app/sensor.js';
import { lanAddresses } from '../client/discover.js';
import { request } from '../client/requests.js';
import type { Finding } from '../controller/feature.js';
import { healthOf, type HealthReport } from '../controller/health.js';
import { exchange } from '../platform/http.js';
import { localCallTo } from '../platform/local-call.js';
import { readStored } from '../platform/storage/format.js';
import type { StoreKind } from '../platform/storage/store.js';
import type { Health } from '../protocol/commands/unit.js';
import { httpUrl, isWildcard } from '../protocol/discovery.js';
import { HoloseatError, messageOf } from '../protocol/errors.js';
import { isObject } from '../protocol/validate.js';
import { readOptions } from './serve-options.js';

const INSTALLED_CONFIG = '/etc/holoseat/config.json';

const USAGE = `Usage: holoseat doctor [options]

Checks pins, sensor, link, firmware version and network, and says what to fix. It asks the gateway if one is
running, and otherwise tries the hardware itself: pedal while it does. Give it the options you give serve.
Without --config it reads ${INSTALLED_CONFIG}, where that exists.`;

const PROBE_MS = 2000;
/** For a first attempt to end. On a slow board, even a missing radio takes seconds to show. */
const WIRELESS_PROBE_MS = 20_000;
const LOOK_EVERY_MS = 100;
const ANSWER_MS = 40_000;

/** Asks as a trusted caller where that can be done. Any other gateway is asked, and explains itself, as to a guest. */
async function askGateway(url: string, { host, port }: Options): Promise<Health> {
  const signal = AbortSignal.timeout(ANSWER_MS);
  const answer = await localCallTo(host)
    .then((call) => exchange({ ...call, port: String(port), path: '/api/health', signal }))
    .catch(() => undefined);
  if (signal.aborted) throw new HoloseatError('unavailable', `the Holoseat at ${url} does not answer in time`);
  return isObject(answer?.body) && 'sensor' in answer.body ? (answer.body as Health) : request({ url }, 'get_health');
}

/** Opening a store may write to it, and the folder is the gateway's. */
function peek<T>(dataDir: string, { name, schema, initial }: StoreKind<T>): T {
  const copies = ['json', 'json.bak'].map((ending) => readStored(join(dataDir, `${name}.${ending}`), schema));
  return copies.find((copy) => copy.state === 'good')?.value ?? initial;
}

async function probeHardware(options: Options): Promise<HealthReport> {
  const hardware = realHardware(options);
  const { output } = hardware;
  const { source } = chooseSensor(options, hardware, (kind) => peek(options.dataDir, kind));
  output.start({ onStatus() {}, onButton() {} });
  await source.start({ onSignal() {}, onStatus() {} });
  await sleep(PROBE_MS);
  const isTrying = (): boolean => source.status().wireless?.state === 'waiting' && !source.wireless?.fault;
  for (let ms = 0; ms < WIRELESS_PROBE_MS && isTrying(); ms += LOOK_EVERY_MS) await sleep(LOOK_EVERY_MS);
  const readings = { sensor: source.status(), link: output.status(), network: { restarts: 0 } };
  source.stop();
  await output.stop();
  return healthOf({ ...readings, simulated: false, virtualFeather: false });
}

function reachFinding({ host }: Options): Finding {
  const addresses = isWildcard(host) ? lanAddresses() : [host];
  if (isLoopback(host) || host === 'localhost')
    return ['note', 'network', 'this machine only; --host 0.0.0.0 serves the LAN'];
  if (addresses.length === 0) return ['FAIL', 'network', 'there is no LAN address; connect Wi-Fi or a cable'];
  return ['ok', 'network', `LAN address ${addresses.join(', ')}`];
}

export async function run(args: string[]): Promise<void> {
  const options = readOptions(args, USAGE, existsSync(INSTALLED_CONFIG) ? INSTALLED_CONFIG : undefined);
  const url = httpUrl(isWildcard(options.host) ? '127.0.0.1' : options.host, options.port);
  let gateway: Finding = ['ok', 'gateway', `answers at ${url}`];
  const health = await askGateway(url, options).catch((error: unknown) => {
    // Either way a gateway should be answering, and the hardware is not this command's to open.
    if (options.simulate || (error instanceof HoloseatError && error.code !== 'unavailable')) throw error;
    gateway = ['note', 'gateway', `${messageOf(error)}; start it with holoseat serve`];
    return probeHardware(options);
  });

  const findings: Finding[] = [gateway, ...checkFeatures(health), reachFinding(options)];
  for (const [verdict, part, text] of findings) console.log(`${verdict.padEnd(5)}${part.padEnd(10)}${text}`);
  const failed = new Set(findings.filter(([verdict]) => verdict === 'FAIL').map(([, part]) => part));
  if (failed.size > 0) throw new Error(`fix what is marked FAIL: ${[...failed].join(', ')}`);
}
