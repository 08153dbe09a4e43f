// The program behind holoseat-wifi.socket.
import { WifiManager } from '../appliance/wifi/manager.js';
import { createWifiService } from '../appliance/wifi/service.js';
import { Supplicant } from '../appliance/wifi/supplicant.js';

const RUN_FOLDER = '/run/holoseat-wifi';
const SYSTEMD_SOCKET_FD = 3;
const IDLE_MS = 60_000;

const manager = new WifiManager(new Supplicant(RUN_FOLDER), {
  storedPath: '/var/lib/holoseat-wifi/network.conf',
  attemptPath: `${RUN_FOLDER}/attempt.json`,
  pollMs: 1000,
});
void manager.resume().then(() => createWifiService(manager, IDLE_MS).listen({ fd: SYSTEMD_SOCKET_FD }));
