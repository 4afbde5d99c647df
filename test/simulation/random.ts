import { createHash } from 'node:crypto';

/** Random choices that follow from a seed alone. */
export class Random {
  private count = 0;

  constructor(private readonly seed) {}

  private bytes() {
    return createHash('sha1').update(`${this.seed} ${this.count++}`).digest();
  }

  /** Both bounds are included. */
  between(min, max) {
    return min + (this.bytes().readUInt32BE() % (max - min + 1));
  }

  chance(share) {
    return this.between(0, 999) < share * 1000;
  }

  pick(choices) {
    return choices[this.between(0, choices.length - 1)];
  }

  /** Takes `[weight, choice]` pairs. */
  weighted(pairs) {
    return this.pick(pairs.flatMap(([weight, choice]) => Array(weight).fill(choice)));
  }

  list(min, max, make) {
    return Array.from({ length: this.between(min, max) }, () => make());
  }

  /** Distinct choices, in any order. */
  some(choices, min, max) {
    const left = [...choices];
    const take = () => left.splice(this.between(0, left.length - 1), 1);
    return this.list(min, max, take).flat();
  }

  uuid() {
    const hex = this.bytes().toString('hex');
    return hex.replace(/^(.{8})(.{4}).(.{3}).(.{3})(.{12}).*/, '$1-$2-4$3-8$4-$5');
  }
}
