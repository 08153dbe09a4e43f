export type { CommandName, Input, Output } from '../protocol/commands/index.js';
export type { CadenceResponse, Configuration, Direction } from '../protocol/configuration.js';
export { HoloseatError, type ErrorCode } from '../protocol/errors.js';
export type { EnabledState } from '../protocol/events.js';
export type { ClientEvents, ClientOptions, PairOptions } from './holoseat.js';
