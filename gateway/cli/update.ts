import { Readable } from 'node:stream';
import { finished } from 'node:stream/promises';
import { ACCESS_STORES } from '../api/access/settings.js';
import { readTrustedKeys } from '../appliance/bundle/keys.js';
import { checkTarget, readAbi, readArch } from '../appliance/bundle/target.js';
import { VOLUMES } from '../appliance/bundle/system-manifest.js';
import { isSystem, openBundle } from '../appliance/bundle/verify.js';
import type { Permissions } from '../appliance/updater/admission.js';
import { layoutOf } from '../appliance/updater/layout.js';
import { follow, untilRestAt, updaterAt } from '../appliance/updater/push.js';
import type { RemoteUpdater } from '../appliance/updater/remote.js';
import { createUpdateService } from '../appliance/updater/service.js';
import { readSettings } from '../appliance/updater/settings.js';
import { canBeReadAgain, withSource } from '../appliance/updater/source.js';
import { readStatus } from '../appliance/updater/status.js';
import { judgeSystem } from '../appliance/updater/system/judge.js';
import { cancel, checkInstalled, install, rollback } from '../appliance/updater/updater.js';
import { GatewayWatch } from '../appliance/updater/watch.js';
import { tightenTrialCopies } from '../platform/storage/trial-copy.js';
import type { Release, UpdateAccepted, UpdateOutcome, UpdateStatus } from '../protocol/commands/update.js';
import { HoloseatError } from '../protocol/errors.js';
import { readArguments, required, runProgram } from './program.js';
import { PHASE_TEXT, progressText, statusText, USAGE } from './update-text.js';

const IDLE_MS = 30_000;
const PROGRESS_MS = 5000;
const [TEXT, FLAG] = [{ type: 'string' }, { type: 'boolean' }] as const;
const PERMISSIONS = { 'allow-older': FLAG, retry: FLAG };
const REMOTE = { host: TEXT, token: TEXT };

const layout = layoutOf();

const remote = (host: string, token = process.env.HOLOSEAT_TOKEN): RemoteUpdater => updaterAt(host, token);
const announce = ({ id }: Release): void => console.log(`${id} is ready to be switched to`);

function report({ outcome, cancelled, message }: UpdateOutcome): void {
  if (cancelled) throw new HoloseatError('conflict', message);
  if (outcome === 'failed')
    throw new HoloseatError('unavailable', `${message}; see "journalctl -u holoseat", or the serial console`);
  console.log(message);
}

async function reportRemote(updater: RemoteUpdater, { release }: UpdateAccepted): Promise<void> {
  announce(release);
  report(await follow(updater, release, (phase) => console.log(PHASE_TEXT[phase])));
}

/** Prints how far a system has come, until the function that it returns is called. */
function showProgress(status: () => Promise<UpdateStatus>): () => void {
  let showing = true;
  const show = async (): Promise<void> => {
    const progress = (await status().catch(() => undefined))?.progress;
    if (!showing) return;
    if (progress) console.log(progressText(progress));
    timer.refresh();
  };
  const timer = setTimeout(() => void show(), PROGRESS_MS);
  return () => {
    showing = false;
    clearTimeout(timer);
  };
}

/** A system is refused during a ride, so it is offered again after it. */
async function betweenRides<T>(where: string, offer: () => Promise<T>, untilRest: () => Promise<void>): Promise<T> {
  for (;;) {
    try {
      return await offer();
    } catch (error) {
      if (!(error instanceof HoloseatError && error.details.field === 'riding' && canBeReadAgain(where))) throw error;
    }
    console.log(PHASE_TEXT.waiting);
    await untilRest();
  }
}

async function installFrom(where: string, may: Permissions): Promise<void> {
  const settings = readSettings(layout);
  function offer(): Promise<UpdateOutcome> {
    const stopShowing = showProgress(() => readStatus(layout));
    const accepted = (release: Release): void => {
      stopShowing();
      announce(release);
    };
    return withSource(where, (bytes) => install(layout, bytes, may, accepted), settings.stallS).finally(stopShowing);
  }
  report(await betweenRides(where, offer, () => new GatewayWatch(layout, settings).untilRest(() => false)));
}

async function verify(args: string[]): Promise<void> {
  const { values, positionals } = readArguments(args, USAGE.verify, { key: TEXT, arch: TEXT, abi: TEXT }, 1);
  const file = required(positionals[0], 'FILE');
  const keys = readTrustedKeys(required(values.key, '--key PUB'));
  const target = {
    arch: values.arch ? readArch(values.arch) : undefined,
    abi: values.abi ? readAbi(values.abi) : undefined,
  };
  await withSource(file, async (bytes) => {
    const bundle = await openBundle(bytes, keys);
    checkTarget(bundle.manifest, target);
    if (isSystem(bundle)) {
      for (const name of VOLUMES) await finished(Readable.from(bundle.readVolume(name)).resume());
      const { board, abi } = bundle.manifest;
      return console.log(`good: the system ${bundle.release.id} for ${board}, Node ABI ${abi}, key ${bundle.signer}`);
    }
    await bundle.readPayload();
    const { arch, abi, files } = bundle.manifest;
    console.log(`good: ${bundle.release.id} for ${arch}, Node ABI ${abi}, ${files.length} files, key ${bundle.signer}`);
  });
}

function installHere(args: string[]): Promise<void> {
  const { values, positionals } = readArguments(args, USAGE.install, PERMISSIONS, 1);
  const where = required(positionals[0], 'FILE-or-URL');
  return installFrom(where, { allowOlder: values['allow-older'], retry: values.retry });
}

async function push(args: string[]): Promise<void> {
  const { values, positionals } = readArguments(args, USAGE.push, { token: TEXT, ...PERMISSIONS }, 2);
  const updater = remote(required(positionals[0], 'HOST'), values.token);
  const file = required(positionals[1], 'FILE');
  const may = { allowOlder: values['allow-older'], retry: values.retry };
  function offer(): Promise<UpdateAccepted> {
    const stopShowing = showProgress(() => updater.status());
    return withSource(file, (bytes) => updater.upload(Readable.from(bytes), may)).finally(stopShowing);
  }
  await reportRemote(updater, await betweenRides(file, offer, () => untilRestAt(updater)));
}

async function showStatus(args: string[]): Promise<void> {
  const { host, token, json } = readArguments(args, USAGE.status, { json: FLAG, ...REMOTE }).values;
  if (host === undefined) checkInstalled(layout);
  const status = await (host === undefined ? readStatus(layout) : remote(host, token).status());
  console.log(json ? JSON.stringify(status) : statusText(status));
}

async function goBack(args: string[]): Promise<void> {
  const { host, token, factory } = readArguments(args, USAGE.rollback, { factory: FLAG, ...REMOTE }).values;
  if (host === undefined) return report(await rollback(layout, { factory }, announce));
  const updater = remote(host, token);
  await reportRemote(updater, await updater.rollback({ factory }));
}

async function cancelSwitch(args: string[]): Promise<void> {
  const { host, token } = readArguments(args, USAGE.cancel, REMOTE).values;
  console.log((await (host === undefined ? cancel(layout) : remote(host, token).cancel())).message);
}

function tighten(args: string[]): Promise<void> {
  readArguments(args, USAGE.tighten, {});
  return tightenTrialCopies(layout.data, ACCESS_STORES);
}

async function judge(args: string[]): Promise<void> {
  readArguments(args, USAGE.judge, {});
  console.log((await judgeSystem(layout)).message);
}

async function checkFeed(args: string[]): Promise<void> {
  readArguments(args, USAGE.check, {});
  const { feed } = readSettings(layout);
  if (!feed) throw new HoloseatError('invalid', `no feed is set; put {"feed": "URL"} in ${layout.settings}`);
  await installFrom(feed, { unattended: true }).catch((error: unknown) => {
    if (!(error instanceof HoloseatError && error.code === 'conflict')) throw error;
    console.log(`nothing to do: ${error.message}`);
  });
}

function serve(args: string[]): Promise<void> {
  readArguments(args, USAGE.serve, {});
  // systemd keeps its socket open and starts this again when called. Started by hand, nobody would.
  const activated = process.env.LISTEN_PID === String(process.pid);
  const server = createUpdateService(layout, IDLE_MS, () => activated && server.close());
  server.listen(activated ? { fd: 3 } : { path: layout.socket });
  return new Promise((resolve, reject) => server.on('close', resolve).on('error', reject));
}

void runProgram('update', {
  verify: { summary: 'Check a bundle against a public key', run: verify },
  install: { summary: 'Install a bundle on this board', run: installHere },
  push: { summary: 'Install a bundle on a board across the network', run: push },
  status: { summary: 'Show the releases and the last outcome', run: showStatus },
  rollback: { summary: 'Go back to the previous release', run: goBack },
  cancel: { summary: 'Cancel the update or rollback that is waiting', run: cancelSwitch },
  check: { summary: 'Install from the feed, if it has something newer', run: checkFeed },
  serve: { summary: 'Be the root service behind /api/update', run: serve },
  judge: { summary: 'For a trial boot: keep the system if it is healthy', run: judge },
  tighten: { summary: 'For the launcher: keep revocations through a failed trial', run: tighten },
});
