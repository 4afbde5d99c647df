/** The lowest number that is given out. 0 is that of the key 0, and 1 is left to the owner. */
export const firstNumber = 2;

const spreader = 0x9e3779b1 | 0;

/**
 * Gives keys, or pairs of keys, small numbers in the order in which they first come. A key's first
 * place is its lowest bits, so codes that were given out in order are also looked up in order.
 */
export class Numbering {
  /** All numbers are below it. */
  size = firstNumber;
  /** The keys, by number. */
  firsts: Int32Array = new Int32Array(16);
  seconds: Int32Array = new Int32Array(16);
  private slots: Int32Array = new Int32Array(32);

  get bytes(): number {
    return this.firsts.length * 16;
  }

  /** Replaces each key by its number. */
  numberKeys(keys: Int32Array, start: number, end: number): void {
    for (let place = start; place < end; place++) {
      const key = keys[place] as number;
      const { slots } = this;
      const number = slots[key & (slots.length - 1)] as number;
      keys[place] = this.firsts[number] === key ? number : this.numberOf(key, 0);
    }
  }

  /** Replaces each first key by the number of its pair. */
  numberPairs(firsts: Int32Array, seconds: Int32Array, start: number, end: number): void {
    for (let place = start; place < end; place++) {
      const first = firsts[place] as number;
      const second = seconds[place] as number;
      const { slots } = this;
      const number = slots[(first + Math.imul(second, spreader)) & (slots.length - 1)] as number;
      const isKnown = this.firsts[number] === first && this.seconds[number] === second;
      firsts[place] = isKnown ? number : this.numberOf(first, second);
    }
  }

  numberOf(first: number, second: number): number {
    if ((first | second) === 0) return 0;
    const slot = this.slotOf(first, second);
    const known = this.slots[slot] as number;
    if (known !== 0) return known;
    const number = this.size++;
    this.slots[slot] = number;
    this.firsts[number] = first;
    this.seconds[number] = second;
    if (this.size === this.firsts.length) this.grow();
    return number;
  }

  /** Keys come in long runs, so the next place to try must be far away. */
  private slotOf(first: number, second: number): number {
    const { slots, firsts, seconds } = this;
    const mask = slots.length - 1;
    const hash = (first + Math.imul(second, spreader)) | 0;
    const step = (Math.imul(hash ^ (hash >>> 15), spreader) >>> 8) | 1;
    for (let slot = hash & mask; ; slot = (slot + step) & mask) {
      const number = slots[slot] as number;
      if (number === 0 || (firsts[number] === first && seconds[number] === second)) return slot;
    }
  }

  private grow(): void {
    const room = this.size * (this.size < 65_536 ? 4 : 2);
    this.firsts = widened(this.firsts, room);
    this.seconds = widened(this.seconds, room);
    this.slots = new Int32Array(room * 2);
    for (let number = firstNumber; number < this.size; number++)
      this.slots[this.slotOf(this.firsts[number] as number, this.seconds[number] as number)] =
        number;
  }
}

export function widened(items: Int32Array, length: number): Int32Array {
  const wider = new Int32Array(length);
  wider.set(items);
  return wider;
}
