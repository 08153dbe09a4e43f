// @ts-check
// Builds the Bluetooth program, with noble's JavaScript inside it and our driver in the place of noble's add-on.
import { build } from 'esbuild';

/** @param {import('esbuild').BuildOptions} forPrograms How the other programs are bundled. */
export async function buildBluetooth(forPrograms) {
  await build({
    ...forPrograms,
    entryPoints: { 'holoseat-bluetooth': 'gateway/cli/holoseat-bluetooth.ts' },
    // If noble did not install, esbuild leaves its imports to fail at run time, where they are caught.
    external: ['epoll', 'koffi', 'supports-color'],
    alias: { '@stoprocent/bluetooth-hci-socket': './gateway/sources/bluetooth/program/noble-driver.ts' },
  });
}
