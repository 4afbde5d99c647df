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

  private weight = 0;

  /** The capacity is a number of items, or of whatever `weigh` gives. The newest item always stays. */
  constructor(
    private readonly capacity: number,
    private readonly weigh: (value: V, key: K) => number = () => 1,
  ) {}

  get(key: K): V | undefined {
    const value = this.items.get(key);
    if (value !== undefined && key !== this.newest) this.set(key, value);
    return value;
  }

  set(key: K, value: V): void {
    this.delete(key);
    this.items.set(key, value);
    this.weight += this.weigh(value, key);
    this.newest = key;
    while (this.weight > this.capacity && this.items.size > 1) {
      const [oldest] = this.items.keys();
      this.delete(oldest as K);
    }
  }

  delete(key: K): void {
    const value = this.items.get(key);
    if (this.items.delete(key)) this.weight -= this.weigh(value as V, key);
  }

  /** The longest unused first. */
  entries(): Iterable<[K, V]> {
    return this.items.entries();
  }
}
