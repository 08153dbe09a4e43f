import { WifiNetwork, WifiStatus } from '../wifi.js';
import { nothing, type Command } from './command.js';

const wifi = { access: 'trusted', input: nothing, output: WifiStatus } as const;

export const wifiCommands = {
  get_wifi: { ...wifi, summary: 'The stored network, those in range and the last attempt', routes: ['GET /api/wifi'] },
  set_wifi: {
    ...wifi,
    summary: 'Try a network, and store it if it works. Answers at once; poll for the outcome',
    routes: ['PUT /api/wifi'],
    input: WifiNetwork,
  },
  forget_wifi: { ...wifi, summary: 'Leave and forget the stored network', routes: ['DELETE /api/wifi'] },
} satisfies Record<string, Command>;
