// For scripts/install and scripts/build-image: checks what a maker supplies, and prints it as the board stores it.
import { keyFromRaw, readTrustedKeys } from '../appliance/bundle/keys.js';
import { readJsonIfAny } from '../appliance/updater/files.js';
import { networkFile } from '../appliance/wifi/network-file.js';
import { decodeJson } from '../platform/text.js';
import { WifiNetwork } from '../protocol/commands/wifi.js';
import { HoloseatError } from '../protocol/errors.js';
import { isObject, validate } from '../protocol/validate.js';
import { readUserFile } from './files.js';
import { required, runProgram } from './program.js';
import { readConfigFile } from './serve-options.js';

const SERVICE_OPTIONS = { host: '0.0.0.0', port: 80, dataDir: '/var/lib/holoseat' };

const printJson = (value: object): void => console.log(JSON.stringify(value, null, 2));

await runProgram('holoseat', {
  config: {
    summary: "FILE...: the service's options, each file over the one before",
    run(paths) {
      const options = paths.reduce((all, path) => ({ ...all, ...readConfigFile(path) }), SERVICE_OPTIONS);
      if (options.dataDir !== SERVICE_OPTIONS.dataDir)
        throw new HoloseatError(
          'invalid',
          `the service can write only to ${SERVICE_OPTIONS.dataDir}; leave dataDir out`,
        );
      printJson(options);
    },
  },
  key: {
    summary: 'FILE: its public keys, and nothing else that it holds',
    run([path]) {
      for (const raw of readTrustedKeys(required(path, 'FILE')))
        process.stdout.write(keyFromRaw(raw).export({ type: 'spki', format: 'pem' }));
    },
  },
  feed: {
    summary: "URL [FILE]: the updater's settings with this feed",
    run([feed = '', path]) {
      if (!/^https?:\/\//i.test(feed) || !URL.canParse(feed))
        throw new HoloseatError(
          'invalid',
          `the feed ${JSON.stringify(feed)} is no URL; start it with https:// or http://`,
        );
      const former = path && readJsonIfAny(path);
      printJson({ ...(isObject(former) && former), feed });
    },
  },
  wifi: {
    summary: "FILE: the network, in wpa_supplicant's form",
    run([path]) {
      const network = readUserFile(required(path, 'FILE'), (bytes) =>
        validate(WifiNetwork, decodeJson(bytes), 'the file'),
      );
      process.stdout.write(networkFile(network));
    },
  },
});
