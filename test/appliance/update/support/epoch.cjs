// Preloaded, it gives a program the date of a board that has just been switched on: 1970.
const sinceStartMs = () => Math.floor(performance.now());
globalThis.Date = class extends Date {
  static now = sinceStartMs;
  constructor(...args) {
    super(...(args.length > 0 ? args : [sinceStartMs()]));
  }
};
