/** Whole HCI packets to and from a controller, each led by the byte that gives its type. */
export interface Channel {
  write(packet: Buffer): void;
  close(): void;
}

export interface ChannelListener {
  onPacket(packet: Buffer): void;
  /** The controller is gone. It may come more than once, and from within `write`. */
  onGone(): void;
}

/** Rejects with a `TransportError`. */
export type OpenChannel = (listener: ChannelListener) => Promise<Channel>;

export const PACKET = { command: 0x01, data: 0x02, event: 0x04 } as const;
