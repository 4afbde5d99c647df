import { isList, isRecord } from '../json.js';
import { limits, requireWithin } from '../limits.js';
import { type Refusal, badRequest, joinPath } from '../refusal.js';
import type { Scalar } from '../values/value.js';

/** A part of a request whose shape depends on a type beside it, so that no DTO can check it. */
export class RawInput {
  constructor(
    readonly value: unknown,
    readonly path: string,
  ) {}

  get isAbsent(): boolean {
    return this.value === undefined || this.value === null;
  }

  /** PHP writes an empty object as `[]`. */
  at(name: string): RawInput {
    const { value } = this;
    const path = joinPath(this.path, name);
    if (isRecord(value)) return new RawInput(value[name], path);
    if (isList(value) && value.length === 0) return new RawInput(undefined, path);
    throw this.mustBe(`an object with "${name}"`);
  }

  list(max: number = limits.pageItems): RawInput[] {
    if (!isList(this.value)) throw this.mustBe('a list');
    requireWithin(this.value.length, max, 'entries', this.path);
    return this.value.map((item, index) => new RawInput(item, `${this.path}[${index}]`));
  }

  text(): string {
    if (typeof this.value === 'string') return this.value;
    throw this.mustBe('a text');
  }

  number(): number | bigint {
    if (typeof this.value === 'number' || typeof this.value === 'bigint') return this.value;
    throw this.mustBe('a number');
  }

  integer(): number | bigint {
    if (typeof this.value === 'bigint' || Number.isInteger(this.value)) return this.number();
    throw this.mustBe('a whole number');
  }

  boolean(): boolean {
    if (typeof this.value === 'boolean') return this.value;
    throw this.mustBe('true or false');
  }

  scalar(): Scalar {
    if (this.isAbsent || typeof this.value === 'object')
      throw this.mustBe('a text, a number or a boolean');
    return this.value as Scalar;
  }

  /** The `groupId` and `keyId` that address a value in a classification store. */
  storeAddress(): string[] {
    return [this.at('groupId'), this.at('keyId')].map((id) =>
      typeof id.value === 'string' ? id.value : String(id.integer()),
    );
  }

  mustBe(expected: string): Refusal {
    return badRequest(this.path, `${this.path} must be ${expected}.`);
  }
}
