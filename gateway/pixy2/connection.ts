import type { Channel, Request } from './channel.js';
import { failedWith, replyCode, replyError } from './errors.js';
import { REPLY, REQUEST } from './packet.js';

export type Program = 'color_connected_components' | 'line_tracking' | 'video';

const PROGRAM_NAME_BYTES = 33;
/** A third of a frame. */
const BUSY_PAUSE_MS = 5;

/** Sees a request through the camera's passing states: starting, between frames, or running another program. */
export class Connection {
  constructor(
    private readonly channel: Channel,
    private readonly busyMs: number,
  ) {}

  async ask(request: Request, program?: Program, wait = true): Promise<Buffer> {
    const attempt = (): Promise<Buffer> => this.whileBusy(() => this.channel.request(request), wait);
    try {
      return await attempt();
    } catch (error) {
      // Before 3.0.11 the firmware does not change to the request's program by itself.
      if (!program || !failedWith(error, 'unsupported', 'failed')) throw error;
      await this.changeProgram(program);
      return attempt();
    }
  }

  /** For the requests that are answered with a number, which is negative on failure. */
  async result(request: Omit<Request, 'reply'>, program?: Program): Promise<number> {
    const result = (await this.ask({ ...request, reply: REPLY.result }, program)).readInt32LE(0);
    if (result < 0) throw replyError(result);
    return result;
  }

  close(): Promise<void> {
    return this.channel.close();
  }

  private changeProgram(program: Program): Promise<void> {
    const payload = [...Buffer.from(program.padEnd(PROGRAM_NAME_BYTES, '\0'))];
    return this.whileBusy(async () => {
      const running = await this.result({ type: REQUEST.changeProgram, payload });
      if (!running) throw replyError(replyCode('program_changing'));
    }, true);
  }

  private async whileBusy<T>(attempt: () => Promise<T>, wait: boolean): Promise<T> {
    let patient = wait;
    const timer = setTimeout(() => (patient = false), this.busyMs);
    try {
      for (;;) {
        try {
          return await attempt();
        } catch (error) {
          if (!patient || !failedWith(error, 'busy', 'program_changing')) throw error;
          await new Promise((resolve) => setTimeout(resolve, BUSY_PAUSE_MS));
        }
      }
    } finally {
      clearTimeout(timer);
    }
  }
}
