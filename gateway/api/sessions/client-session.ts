import { commandNamed, type CommandName, type Output } from '../../protocol/commands/index.js';
import { HoloseatError, refusalOf } from '../../protocol/errors.js';
import { isTopic, type GatewayEvent, type Topic } from '../../protocol/events.js';
import { MAX_MESSAGE_BYTES, messageSchema, type Message } from '../../protocol/message.js';
import { parseJson, validate } from '../../protocol/validate.js';
import type { Acknowledge } from './outbox.js';

/** Runs a command on behalf of one caller. */
export type Run = <N extends CommandName>(name: N, data: unknown) => Promise<Output<N>>;

export const tooLarge = (): HoloseatError => new HoloseatError('too_large', 'the message is over the limit of 16 KiB');

/** Commands whose only answer is the broadcast of what they changed. */
const SILENT: readonly CommandName[] = ['set_enabled', 'set_configuration', 'set_resistance'];

/** One client's conversation in private-layer messages, whatever carries them. */
export class ClientSession {
  private topics: readonly Topic[] = [];

  /** `id` stands in for the `client_id` of messages that bring none. */
  constructor(
    private readonly run: Run,
    private readonly send: (message: Message) => void,
    private readonly id?: string,
  ) {}

  broadcast(event: GatewayEvent): void {
    if (!isTopic(event.event_name) || this.topics.includes(event.event_name)) this.send(event);
  }

  /**
   * Takes a message, or its JSON text. Never rejects: whatever goes wrong is told to the sender.
   * `acknowledge` also gets the result or the refusal, as REST would give it.
   */
  async receive(raw: unknown, acknowledge?: Acknowledge): Promise<void> {
    let clientId: Message['client_id'] = this.id;
    let command: CommandName | undefined;
    try {
      if (Buffer.byteLength(typeof raw === 'string' ? raw : JSON.stringify(raw)) > MAX_MESSAGE_BYTES) throw tooLarge();
      const message = validate(messageSchema, parsed(raw, 'the message'), 'the message');
      clientId = message.client_id ?? clientId;
      command = commandNamed(message.event_name);
      const { result, answers } = await this.answer(command, parsed(message.data, 'data'));
      for (const { event_name, data } of answers) this.send({ event_name, client_id: clientId, data });
      acknowledge?.(result);
    } catch (error) {
      this.refuse(error, clientId, command);
      acknowledge?.(refusalOf(error));
    }
  }

  refuse(error: unknown, clientId: Message['client_id'] = this.id, command?: CommandName): void {
    const { code, error: message, field } = refusalOf(error);
    // The protocol fixes this event's form. But this command has no REST route to give the code instead.
    const details = command === 'use_configuration' && { code, field };
    this.send({
      event_name: 'message',
      client_id: clientId,
      data: { type: 'controller_error', message, ...details },
    });
  }

  private async answer(command: CommandName, data: unknown): Promise<{ result: unknown; answers: Message[] }> {
    if (command === 'connect') {
      const result = await this.run(command, data);
      return { result, answers: result.events };
    }
    if (command === 'subscribe') {
      const result = await this.run(command, data);
      this.topics = result.topics;
      return { result, answers: result.events };
    }
    const output = await this.run(command, data);
    const result = output instanceof Uint8Array ? Buffer.from(output).toString('base64') : output;
    return { result, answers: SILENT.includes(command) ? [] : [{ event_name: 'reply', data: { command, result } }] };
  }
}

const parsed = (value: unknown, what: string): unknown => (typeof value === 'string' ? parseJson(value, what) : value);
