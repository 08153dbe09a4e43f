// What becomes of each command in the manual: a check, or a reason why not.
//
// A check is `[pattern, async (t, it) => {…}]`, and runs once for each command that it is the first to match.
// `it` is the Computer, with the command's `text` and what it is `said` to produce; see main.js.
import board from './checks/board.js';
import firmware from './checks/firmware.js';
import gateway from './checks/gateway.js';
import install from './checks/install.js';

/** In the order in which they run. */
export const GROUPS = { install, firmware, gateway, board };

export const NOT_RUN = [
  [/^scripts\/flash-feather\b/, 'needs a Feather; test/firmware runs it against a stand-in boot loader'],
  [/^(sudo )?scripts\/flash( |$)/, 'needs a CHIP Pro; test/appliance and npm run test:image run its parts'],
  [/^(journalctl|lsusb|powertop) /, "is the system's own tool, for a real board or a PC with a Feather"],
  [/^sudo systemctl (stop|daemon-reload|reset-failed)\b/, 'needs a running systemd; npm run test:image runs it'],
  [/^(sudo )?scripts\/build-image\b/, 'takes long; npm run test:image builds the same stages'],
  [/^scripts\/release build .*--arch armhf/, "needs the add-ons that the image's long build cross-compiles"],
  [/^scripts\/release build --system /, 'needs an image; npm run test:image signs and installs its system'],
  [/^(sudo )?npm run (bench|coverage|test:(bluetooth|kills|page|soak|image|host|recipes|trainer))\b/, 'takes long'],
  [/^(SEED=\d+ )?npm test$/, 'takes long, and .ci/run runs it'],
  [/^npm test -- test\/package\//, 'takes long: it builds two releases'],
  [/^(sudo )?npm run test:(docs|install)\b/, 'is this test'],
];

/** The check or the reason for a command; nothing if there is neither. */
export const entryFor = (text) => [...NOT_RUN, ...Object.values(GROUPS).flat()].find(([pattern]) => pattern.test(text));
