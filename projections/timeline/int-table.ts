/** Records of a fixed number of 32-bit fields in one growing array. Record 0 stands for "none". */
export class IntTable {
  data: Int32Array;
  count = 1;

  constructor(readonly width: number) {
    this.data = new Int32Array(width * 256);
  }

  /** Adds a record of zeros. It may replace `data`. */
  add(): number {
    if ((this.count + 1) * this.width > this.data.length) {
      this.data = grown(this.data, Math.ceil(this.count * 1.5 + 1) * this.width);
    }
    return this.count++;
  }

  get(record: number, field: number): number {
    return this.data[record * this.width + field] ?? 0;
  }

  set(record: number, field: number, value: number): void {
    this.data[record * this.width + field] = value;
  }
}

export function grown(data: Int32Array, length: number): Int32Array {
  const larger = new Int32Array(length);
  larger.set(data);
  return larger;
}

/** The least index below `count` at which a rising test holds, or `count`. */
export function firstWhere(count: number, holds: (index: number) => boolean): number {
  let [low, high] = [0, count];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (holds(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}

export function scramble(value: number): number {
  const mixed = Math.imul(value ^ (value >>> 16), 0x45d9f3b);
  const again = Math.imul(mixed ^ (mixed >>> 16), 0x45d9f3b);
  return again ^ (again >>> 16);
}
