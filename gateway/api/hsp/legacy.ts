import { isDeepStrictEqual } from 'node:util';
import * as z from 'zod/mini';
import { byTrigger, checkChord, SIDES, triggerSchema, type Direction } from '../../protocol/configuration.js';
import { HoloseatError, messageOf } from '../../protocol/errors.js';
import { lenient, looseBoolean, validate, wholeNumber } from '../../protocol/validate.js';
import type { Run } from '../sessions/client-session.js';

const DEFAULT_LOGGING = { on: false, intervalDs: 10 };

const numeral = (value: unknown): unknown => (typeof value === 'string' && /^\d+$/.test(value) ? Number(value) : value);

/** The fields of an S command, in their order. */
const setFields = z.object({
  forward: z.string(),
  reverse: z.string(),
  enabled: looseBoolean,
  triggerCadence: lenient(numeral, triggerSchema),
  logging: looseBoolean,
  loggingInterval: lenient(numeral, wholeNumber(0, 36_000)),
});
const setSchema = setFields.check((context) => {
  for (const side of SIDES) checkChord(context, 'keyboard', context.value[side], [side]);
});

function parseSet(line: string): z.output<typeof setSchema> {
  const names = Object.keys(setFields.shape);
  const values = line.slice(1).split(',');
  if (values.length !== names.length)
    throw new HoloseatError('invalid', `S takes ${names.join(',')}, as in S w,s,1,0,0,10`);
  return validate(setSchema, Object.fromEntries(names.map((name, i) => [name, values[i]?.trim()])));
}

const keyOf = (actions: readonly string[] = []): string =>
  actions.map((name) => (name === ',' ? 'Comma' : name)).join('+');
const lowest = (direction?: Direction): Direction['responses'][number] | undefined =>
  byTrigger(direction?.responses ?? [])[0];

export const isLegacyCommand = (line: string): boolean => /^([?Q]$|S\b)/.test(line);

/** The protocol of Holoseats before 0.4: `?`, `S` and `Q`, answered by `R`, `OK` and the state message. */
export class LegacyProtocol {
  private logging = DEFAULT_LOGGING;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly run: Run,
    private readonly reply: (line: string) => void,
  ) {}

  async receive(line: string): Promise<void> {
    try {
      if (line.startsWith('S')) return await this.set(line);
      if (line === '?') this.reply('R');
      this.reply(await this.stateMessage());
    } catch (error) {
      this.reply(`ERROR ${messageOf(error)}`);
    }
  }

  stopLogging(): void {
    this.setLogging({ ...this.logging, on: false });
  }

  private async set(line: string): Promise<void> {
    const { forward, reverse, enabled, triggerCadence, logging, loggingInterval } = parseSet(line);
    const pressing = (key: string): Direction => ({ hid: 'keyboard', responses: [{ triggerCadence, actions: [key] }] });
    const { configuration: live } = await this.run('get_configuration', {});
    const next = { ...live, forward: pressing(forward), reverse: pressing(reverse) };
    if (!isDeepStrictEqual(next, live))
      await this.run('set_configuration', { configuration: { ...next, name: 'serial' } });
    await this.run('set_enabled', { enabled });
    this.setLogging({ on: logging, intervalDs: loggingInterval });
    this.reply('OK');
  }

  private setLogging(logging: typeof DEFAULT_LOGGING): void {
    this.logging = logging;
    clearInterval(this.timer);
    if (logging.on) this.timer = setInterval(() => void this.receive('Q'), Math.max(logging.intervalDs, 1) * 100);
  }

  private async stateMessage(): Promise<string> {
    const { fwVer } = await this.run('get_version', {});
    const { configuration } = await this.run('get_configuration', {});
    const { enabled } = await this.run('get_enabled', {});
    const { cadence } = await this.run('get_cadence', {});
    const defaults = await this.run('get_defaults', {});
    const { profiles } = await this.run('get_profiles', {});
    const starting = profiles.find(({ name }) => name === defaults.profile)?.configuration;

    const pair = (live: string | number, initial: string | number): string => `${live}(${initial})`;
    const trigger = (direction?: Direction): number => lowest(direction)?.triggerCadence ?? 0;
    return [
      fwVer,
      ...SIDES.map((side) =>
        pair(
          keyOf(lowest(configuration[side])?.actions),
          keyOf(starting ? lowest(starting[side])?.actions : [defaults[side]]),
        ),
      ),
      pair(Number(enabled), Number(defaults.enabled)),
      `${cadence}/${pair(trigger(configuration.forward), trigger(starting?.forward))}`,
      `${pair(Number(this.logging.on), Number(DEFAULT_LOGGING.on))}/${pair(this.logging.intervalDs, DEFAULT_LOGGING.intervalDs)}`,
    ].join(',');
  }
}
