const wideStep = 2 ** 30;

/** Records of a fixed number of 32-bit fields in one growing array. */
export class IntTable {
  data: Int32Array;

  /** By default it starts with a record 0, which stands for "none". */
  constructor(
    readonly width: number,
    public count = 1,
  ) {
    this.data = new Int32Array(width * 3);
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

  /** A number of up to 53 bits, which takes this field and the next. */
  getWide(record: number, field: number): number {
    const at = record * this.width + field;
    const high = this.data[at + 1] as number;
    return high === 0 ? (this.data[at] as number) : high * wideStep + (this.data[at] as number);
  }

  setWide(record: number, field: number, value: number): void {
    const at = record * this.width + field;
    this.data[at] = value & (wideStep - 1);
    this.data[at + 1] = value < wideStep ? 0 : Math.floor(value / wideStep);
  }

  /** Removes the first records. The room stays, unless most of it has gone unused. */
  shift(records: number): void {
    const { data, width } = this;
    const end = this.count * width;
    this.count -= records;
    if (data.length > 4 * end) this.data = data.slice(records * width, 2 * end);
    else data.copyWithin(0, records * width, end).fill(0, this.count * width, end);
  }

  /** A copy of the records. */
  packed(): Int32Array {
    return this.data.slice(0, this.count * this.width);
  }

  /** Takes over an array that `packed` gave. */
  unpack(data: Int32Array): void {
    this.data = data;
    this.count = data.length / this.width;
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
    const middle = Math.floor((low + high) / 2);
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
