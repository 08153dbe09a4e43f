// What scripts/update says.
import type { Release, UpdateProgress, UpdateStatus } from '../protocol/commands/update.js';

const PERMISSIONS = `
  --allow-older  accept a version older than the installed one
  --retry        accept a release that failed its trial before`;

const TOKEN = `
  --token TOKEN  a token from pairing (default: $HOLOSEAT_TOKEN)`;

const HOST = `
  --host HOST    ask that board instead of this machine${TOKEN}`;

export const USAGE = {
  verify: `
Usage: scripts/update verify FILE --key PUB [--arch NAME] [--abi N]

Checks a bundle's signature and contents, and with --arch or --abi its target. Writes nothing.`,
  install: `
Usage: scripts/update install FILE-or-URL [options]

On the board, as root: verifies and unpacks a bundle, waits for the ride to end, and keeps the new release
only if it becomes as healthy as the old one was. A whole system restarts the board, which ends this command.
${PERMISSIONS}`,
  push: `
Usage: scripts/update push HOST FILE [options]

Installs a bundle on the board at HOST[:PORT], such as holoseat.local, and waits for the outcome.
${TOKEN}${PERMISSIONS}`,
  status: `
Usage: scripts/update status [options]

Shows which release runs, what it can go back to, and how the last update ended.

  --json         as GET /api/update gives it${HOST}`,
  rollback: `
Usage: scripts/update rollback [options]

Goes back to the previous release, or from the factory release to the former system, once nobody is riding.

  --factory      go back to the factory release instead${HOST}`,
  cancel: `
Usage: scripts/update cancel [options]

Cancels the update or rollback that is waiting for a ride to end. The feed does not bring that release again.
${HOST}`,
  judge: `
Usage: scripts/update judge

Keeps the system that is on trial if it becomes as healthy as the old one was, and otherwise restarts the board.
holoseat-update-trial.service runs this.`,
  tighten: `
Usage: scripts/update tighten

Takes revoked tokens out of the settings that were copied for a trial, and carries paired-only access over to them.
scripts/launch runs this before it puts the copy back.`,
  check: `
Usage: scripts/update check

Installs the bundle at the "feed" address in /etc/holoseat/update.json, if it is newer and nobody cancelled or left it.
holoseat-update-feed.timer runs this.`,
  serve: `
Usage: scripts/update serve

Takes bundles from the gateway on /run/holoseat-update.sock. holoseat-update.socket starts this.`,
};

export const PHASE_TEXT: Record<UpdateStatus['phase'], string> = {
  idle: 'idle',
  receiving: 'receiving a bundle',
  waiting: 'waiting until nobody is riding',
  trial: 'trying the new release',
  restoring: 'going back to an earlier release',
};

export const progressText = ({ step, bytes, totalBytes }: UpdateProgress): string =>
  `${step} the system: ${Math.floor((100 * bytes) / totalBytes)}%`;

const nameOf = (release: Release | null): string => (release ? `${release.version} (${release.id})` : 'none');

export function statusText(status: UpdateStatus): string {
  const rows: [string, string][] = [
    ['running', nameOf(status.running)],
    ['current', nameOf(status.current)],
    ['previous', nameOf(status.previous)],
    ['factory', status.factory.version],
    ...(status.system ? [['system', nameOf(status.system)] satisfies [string, string]] : []),
    ['target', `${status.arch}, Node ABI ${status.abi}`],
    ['updater', status.progress ? progressText(status.progress) : PHASE_TEXT[status.phase]],
    ['last', status.last?.message ?? 'none'],
    ...status.rejected.map(({ id, reason }): [string, string] => ['rejected', `${id}: ${reason}`]),
  ];
  return rows.map(([name, value]) => `${name.padEnd(10)}${value}`).join('\n');
}
