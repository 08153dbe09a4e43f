import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { Store, type StoreKind } from './store.js';

/** The image's initramfs leaves this beside the data folder when it has put memory in the volume's place. */
const DAMAGE_MARK = 'data-volume-damaged';
const DAMAGE = 'the data volume is damaged, so nothing is stored; flash the image again';

/** And this when it can read neither copy of the unit's /etc/holoseat. */
const OPTIONS_MARK = 'options-damaged';
const LOST_OPTIONS = "this unit's keys and options cannot be read, so the system's are in use; flash the image again";

export function volumeProblemsOf(dataFolder: string): string[] {
  const told = (mark: string, problem: string): string[] => (existsSync(join(dataFolder, '..', mark)) ? [problem] : []);
  return [...told(DAMAGE_MARK, DAMAGE), ...told(OPTIONS_MARK, LOST_OPTIONS)];
}

/** The data folder. It is made on the first save. */
export class Storage {
  private readonly stores = new Map<string, Pick<Store<unknown>, 'problems' | 'idle'>>();
  private readonly volumeProblems: string[];

  /** `onSave` is called after each attempt to save any store, which may have changed `problems`. */
  constructor(
    private readonly folder: string,
    private readonly onSave: () => void = () => {},
  ) {
    this.volumeProblems = volumeProblemsOf(folder);
  }

  get problems(): string[] {
    return [...this.volumeProblems, ...[...this.stores.values()].flatMap((store) => store.problems)];
  }

  /** A file is read once, and all who open it share its store. */
  open<T>(kind: StoreKind<T>): Store<T> {
    const opened = this.stores.get(kind.name);
    if (opened) return opened as Store<T>;
    const store = new Store(join(this.folder, `${kind.name}.json`), kind);
    store.listeners.add(this.onSave);
    store.load();
    this.stores.set(kind.name, store);
    return store;
  }

  async idle(): Promise<void> {
    await Promise.all([...this.stores.values()].map((store) => store.idle()));
  }
}
