type Shelf = 'localStorage' | 'sessionStorage';

// A browser that blocks storage throws on any use of it. The page then only forgets more.

export function recall<T>(shelf: Shelf, key: string): T | undefined {
  try {
    return (JSON.parse(window[shelf].getItem(`holoseat.${key}`) ?? 'null') as T | null) ?? undefined;
  } catch {
    return undefined;
  }
}

/** Keeps a value, or with `undefined` forgets it. */
export function remember(shelf: Shelf, key: string, value: unknown): void {
  try {
    if (value === undefined) window[shelf].removeItem(`holoseat.${key}`);
    else window[shelf].setItem(`holoseat.${key}`, JSON.stringify(value));
  } catch {
    return;
  }
}
