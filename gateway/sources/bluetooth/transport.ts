// The gateway's side of Bluetooth. The radio, its library and its privileges are in another process: see program/.
import { SERVICE } from '../../core/cycling/gatt.js';
import { TransportError } from '../../core/cycling/transport.js';
import type { Connection, ConnectionListener, NearbyDevice, Transport } from '../../core/cycling/transport.js';
import { Call } from './call.js';
import { Launcher, thisMachine, type Dialled, type Host } from './launcher.js';
import type { Operation } from './messages.js';

const CYCLING_SERVICES = [SERVICE.fitnessMachine, SERVICE.cyclingPower, SERVICE.speedAndCadence];

const givenUp = (): TransportError => new TransportError('absent', 'the attempt was called off');

function search(program: Dialled, forMs: number): Promise<NearbyDevice[]> {
  return new Promise((resolve, reject) => {
    const call: Call = new Call(program, {
      onFailure: reject,
      onReply(reply) {
        if (reply.type !== 'found') return;
        call.hangUp();
        resolve(reply.devices);
      },
    });
    call.send({ type: 'search', services: CYCLING_SERVICES, forMs });
  });
}

function connect(
  program: Dialled,
  device: string,
  listener: ConnectionListener,
  signal: AbortSignal,
): Promise<Connection> {
  return new Promise((resolve, reject) => {
    const unanswered: { resolve(value: Buffer): void; reject(error: TransportError): void }[] = [];
    let isConnected = false;
    let ending: TransportError | undefined;
    let notice: NodeJS.Immediate | undefined;

    const end = (reason: TransportError): void => {
      ending ??= reason;
      call.hangUp();
      clearImmediate(notice);
      signal.removeEventListener('abort', abort);
      reject(reason);
      for (const operation of unanswered.splice(0)) operation.reject(reason);
    };
    const abort = (): void => end(givenUp());
    const ask = (operation: Operation): Promise<Buffer> =>
      new Promise((resolve, reject) => {
        if (ending) return reject(ending);
        unanswered.push({ resolve, reject });
        call.send(operation);
      });

    const call = new Call(program, {
      onFailure(error) {
        end(error);
        // It may have come in one read with `connected`, which the caller must hear of first.
        if (isConnected) notice = setImmediate(() => listener.onClose(error));
      },
      onReply(reply) {
        if (reply.type === 'value') listener.onValue(reply.uuid, Buffer.from(reply.value, 'hex'));
        if (reply.type === 'done') unanswered.shift()?.resolve(Buffer.from(reply.value, 'hex'));
        if (reply.type === 'refused') unanswered.shift()?.reject(new TransportError('refused', reply.message));
        if (reply.type !== 'connected') return;
        isConnected = true;
        signal.removeEventListener('abort', abort);
        resolve({
          name: reply.name,
          characteristics: reply.characteristics,
          read: (uuid) => ask({ type: 'read', uuid }),
          write: async (uuid, value) => void (await ask({ type: 'write', uuid, value: value.toString('hex') })),
          subscribe: async (uuid) => void (await ask({ type: 'subscribe', uuid })),
          close: () => end(new TransportError('lost', 'the connection was closed')),
        });
      },
    });
    if (signal.aborted) return abort();
    signal.addEventListener('abort', abort);
    call.send({ type: 'connect', services: [...CYCLING_SERVICES, SERVICE.heartRate], device });
  });
}

export function bluetoothTransport(host: Host = thisMachine()): Transport {
  const launcher = new Launcher(host);
  return {
    nearby: async (forMs) => search(await launcher.dial(), forMs),
    connect: async (device, listener, signal) => connect(await launcher.dial(), device, listener, signal),
  };
}
