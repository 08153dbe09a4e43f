import { HoloseatError } from '../../protocol/errors.js';

/** What a release's add-ons were compiled for. */
export interface Target {
  arch: string;
  abi: number;
}

/** Debian's name for each architecture, with Node's, the kernel's, and the number in an ELF header. */
export const ARCHITECTURES = [
  { name: 'armhf', node: 'arm', kernel: 'armv7l', elfMachine: 40 },
  { name: 'arm64', node: 'arm64', kernel: 'aarch64', elfMachine: 183 },
  { name: 'amd64', node: 'x64', kernel: 'x86_64', elfMachine: 62 },
  { name: 'riscv64', node: 'riscv64', kernel: 'riscv64', elfMachine: 243 },
];

export function hostTarget(): Target {
  const known = process.platform === 'linux' ? ARCHITECTURES.find(({ node }) => node === process.arch) : undefined;
  return { arch: known?.name ?? `${process.platform}-${process.arch}`, abi: Number(process.versions.modules) };
}

export function readArch(word: string): string {
  const found = ARCHITECTURES.find(({ name, node, kernel }) => [name, node, kernel].includes(word.toLowerCase()));
  if (found) return found.name;
  const names = ARCHITECTURES.map(({ name }) => name).join(', ');
  throw new HoloseatError('invalid', `unknown architecture "${word}"; use one of ${names}`);
}

export function readAbi(word: string): number {
  if (/^[1-9]\d{1,3}$/.test(word.trim())) return Number(word);
  throw new HoloseatError(
    'invalid',
    `"${word.trim()}" is not a Node ABI; "node -p process.versions.modules" on the board prints it`,
  );
}

export function checkTarget(bundle: Target, { arch = bundle.arch, abi = bundle.abi }: Partial<Target>): void {
  if (bundle.arch !== arch)
    throw new HoloseatError(
      'invalid',
      `wrong architecture: the bundle is for ${bundle.arch}, not ${arch}; build it with --arch ${arch}`,
    );
  if (bundle.abi !== abi)
    throw new HoloseatError(
      'invalid',
      `wrong Node ABI: the bundle is for ABI ${bundle.abi}, not ${abi}; build its add-ons for the board's Node`,
    );
}
