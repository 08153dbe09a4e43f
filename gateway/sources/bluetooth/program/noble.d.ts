// The parts of noble that are used. Its index would also load the bindings for macOS, Windows and D-Bus.
declare module '@stoprocent/noble/lib/noble.js' {
  export { Noble as default } from '@stoprocent/noble';
}

declare module '@stoprocent/noble/lib/hci-socket/bindings.js' {
  export default class HciBindings {
    constructor(options: { userChannel: true; extended: boolean; bindParams: unknown });
  }
}
