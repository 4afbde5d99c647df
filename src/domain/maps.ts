/** The value under a key, made and stored first if there is none. */
export function ensure<K, V>(
  map: { get(key: K): V | undefined; set(key: K, value: V): unknown },
  key: K,
  make: () => V,
): V {
  let value = map.get(key);
  if (value === undefined) map.set(key, (value = make()));
  return value;
}

/** A cache that forgets what has gone unused the longest. */
export class LruCache<K, V> {
  private readonly items = new Map<K, V>();
  private newest?: K;

  constructor(private readonly capacity: number) {}

  get(key: K): V | undefined {
    const value = this.items.get(key);
    if (value !== undefined && key !== this.newest) this.set(key, value);
    return value;
  }

  set(key: K, value: V): void {
    this.items.delete(key);
    this.items.set(key, value);
    this.newest = key;
    if (this.items.size <= this.capacity) return;
    const [oldest] = this.items.keys();
    this.items.delete(oldest as K);
  }

  delete(key: K): void {
    this.items.delete(key);
  }

  /** The longest unused first. */
  entries(): Iterable<[K, V]> {
    return this.items.entries();
  }
}
