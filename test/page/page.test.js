// One file runs the parts, since loading Playwright and starting a browser cost more than most of them do.
import { startSimulator } from '../support/gateway.js';
import t from '../support/tap.js';
import { startBrowser } from './browser.js';
import { accessibility } from './parts/accessibility.js';
import { controls } from './parts/controls.js';
import { history } from './parts/history.js';
import { pedalKeys } from './parts/pedal-keys.js';
import { realUnit } from './parts/real-unit.js';
import { ride } from './parts/ride.js';
import { setup } from './parts/setup.js';
import { steering } from './parts/steering.js';
import { trainer } from './parts/trainer.js';
import { usb } from './parts/usb.js';
import { wireless } from './parts/wireless.js';

const browser = await startBrowser(t);

t.test('on one simulator', async (t) => {
  const gateway = await startSimulator(t, ['--debug']);
  for (const part of [ride, steering, trainer, accessibility, wireless])
    t.test(part.name, (t) => part(t, browser, gateway));
});

for (const part of [controls, history, pedalKeys, setup, usb, realUnit]) t.test(part.name, (t) => part(t, browser));
