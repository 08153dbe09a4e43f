import { join } from 'node:path';
import { Store, type StoreKind } from './store.js';

/** The data folder. It is made on the first save. */
export class Storage {
  private readonly stores: Pick<Store<unknown>, 'problems' | 'idle'>[] = [];

  /** `onSave` hears the name of each store after an attempt to save it. */
  constructor(
    private readonly folder: string,
    private readonly onSave: (name: string) => void = () => {},
  ) {}

  get problems(): string[] {
    return this.stores.flatMap((store) => store.problems);
  }

  open<T>(kind: StoreKind<T>): Store<T> {
    const store = new Store(join(this.folder, `${kind.name}.json`), kind);
    store.listeners.add(() => this.onSave(kind.name));
    store.load();
    this.stores.push(store);
    return store;
  }

  async idle(): Promise<void> {
    await Promise.all(this.stores.map((store) => store.idle()));
  }
}
