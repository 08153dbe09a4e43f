// The part of the package that is used. It has no types of its own.
declare module 'epoll' {
  export class Epoll {
    static readonly EPOLLIN: number;
    constructor(onReady: () => void);
    add(fd: number, events: number): this;
    remove(fd: number): this;
    close(): void;
  }
  const addon: { Epoll: typeof Epoll };
  export default addon;
}
