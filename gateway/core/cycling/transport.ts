// What carries a wireless sensor's GATT: Bluetooth, or Direct Connect on the LAN. A transport knows nothing of cadence,
// and never tries again by itself. UUIDs are Bluetooth's 16-bit ones, as in gatt.ts.

export interface NearbyDevice {
  /** What `connect` takes. It still means this device after a restart of either side. */
  device: string;
  /** As it came from the air, or empty. Whoever shows it cleans it. */
  name: string;
}

export interface Characteristic {
  uuid: number;
  canRead: boolean;
  canWrite: boolean;
  /** By notification or by indication. */
  canNotify: boolean;
}

export interface ConnectionListener {
  /** A notification or an indication of a characteristic that was subscribed to. */
  onValue(uuid: number, value: Buffer): void;
  /** Called once, unless `close` came first, and never before `connect` has resolved. Nothing follows it. */
  onClose(reason: TransportError): void;
}

/** Its operations may overlap. Each settles within seconds, and rejects only with a `TransportError`. */
export interface Connection {
  /** As it came from the air, or empty. */
  readonly name: string;
  /** Those of the cycling services, and of the Heart Rate service (0x180d). */
  readonly characteristics: readonly Characteristic[];
  read(uuid: number): Promise<Buffer>;
  /** With a response. */
  write(uuid: number, value: Buffer): Promise<void>;
  subscribe(uuid: number): Promise<void>;
  close(): void;
}

/** It holds nothing, neither a socket nor a process, while it has no search, attempt or connection. */
export interface Transport {
  /** The devices with a cycling service that were heard in that time. It may run beside an attempt or a connection. */
  nearby(forMs: number): Promise<NearbyDevice[]>;
  /**
   * One attempt, on that device and no other. It rejects with `absent` after listening for it for about ten seconds,
   * and soon after `signal` aborts. Once it has resolved, `signal` means nothing.
   */
  connect(device: string, listener: ConnectionListener, signal: AbortSignal): Promise<Connection>;
}

export type TransportFault =
  /** The device was not heard, as when it sleeps. */
  | 'absent'
  /** The connection broke, or the device stopped answering. */
  | 'lost'
  /** The device said no to one operation, and is still connected. */
  | 'refused'
  /** It is not something to connect to, such as the unit's own trainer. */
  | 'unsuitable'
  /** This machine has no radio, or it is switched off. */
  | 'no_radio'
  | 'no_permission'
  /** Something else that the transport needs is missing or broken, such as its program. */
  | 'unavailable';

/** Its message is one line that names the cause and, where there is one, the fix. It holds no text from the air. */
export class TransportError extends Error {
  override readonly name = 'TransportError';

  constructor(
    readonly fault: TransportFault,
    message: string,
  ) {
    super(message);
  }
}
