import { Queue } from '../../platform/queue.js';

export interface Switchable {
  start(): void;
  stop(): Promise<void>;
}

/** Holds one optional input, and replaces it when what it is connected to changes. */
export class Slot<Input extends Switchable> {
  input: Input | undefined;
  private connection: string | undefined;
  private readonly queue = new Queue();

  constructor(private readonly onChange: () => void) {}

  /** With no `connection` the slot is emptied. Changes take turns, so a port is closed before it is opened again. */
  connect(connection: string | undefined, load: () => Promise<Input>): Promise<void> {
    return this.queue.add(async () => {
      if (connection === this.connection) return;
      const former = this.input;
      this.input = this.connection = undefined;
      this.onChange();
      await former?.stop();
      if (connection === undefined) return;
      this.input = await load();
      this.connection = connection;
      this.input.start();
    });
  }
}
