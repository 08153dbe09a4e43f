// The list of wireless transports. Nothing loads this until the rider searches for a device, or has chosen one.
import { isLoopback } from '../api/access/visitor.js';
import type { OwnTrainer } from '../sources/direct-connect/own-trainer.js';
import { Transports } from '../sources/wireless/transports.js';
import type { Hardware } from './hardware.js';

export const wirelessTransports = (own: OwnTrainer, { simulator }: Hardware): Transports =>
  new Transports({
    bluetooth: async () => (await import('../sources/bluetooth/transport.js')).bluetoothTransport(),
    async trainer() {
      const lan = new (await import('../sources/direct-connect/transport.js')).DirectConnectTransport(own);
      if (!simulator) return lan;
      // A simulator that keeps to this machine sends nothing to the LAN unless it is given a trainer there.
      const searchesLan = !isLoopback(own.host) && own.host !== 'localhost';
      return (await import('../sources/simulated/smart-bike.js')).withVirtualBike(lan, simulator.rider, searchesLan);
    },
  });
