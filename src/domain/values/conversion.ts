import { Refusal, badRequest, quote } from '../refusal.js';
import { cellText } from './cell-text.js';
import { type Shape, fromStrings, toStrings } from './convert.js';
import { type Value, isArrayValue, itemsOf, makeValue, typeOf } from './value.js';

/** What the shape leaves open stays as each value has it. */
export interface ConversionRules extends Shape {
  /** New elements by the text of old ones. Null drops one. */
  readonly replace?: Readonly<Record<string, unknown>>;
}

/** Replaces the elements of values, and then converts them by way of their text. It never rounds. */
export class Conversion {
  private readonly replacements = new Map<string, string | null>();
  private readonly unused = new Set<string>();

  constructor(private readonly rules: ConversionRules) {
    for (const [old, given] of Object.entries(rules.replace ?? {})) {
      const isScalar =
        typeof given === 'string' ||
        typeof given === 'number' ||
        typeof given === 'bigint' ||
        typeof given === 'boolean';
      if (!isScalar && given !== null)
        throw badRequest(
          'replace',
          `Replace ${quote(old)} with a text, a number, a boolean or null.`,
        );
      this.replacements.set(old, isScalar ? String(given) : null);
      this.unused.add(old);
    }
  }

  get unusedReplacements(): string[] {
    return [...this.unused];
  }

  /** Undefined if the value is dropped. Refuses one that does not convert. */
  apply(value: Value): Value | undefined {
    const [was, wasArray] = [typeOf(value), isArrayValue(value)];
    const { type = was, isArray = wasArray } = this.rules;
    const shown = toStrings(value);
    let isReplaced = false;
    const texts = itemsOf(value).flatMap((item, index) => {
      // A datetime keeps its offset, but reads show it in UTC. Either spelling finds it.
      const text = cellText(makeValue(was, item));
      const old = [text, shown[index] ?? text].find((each) => this.replacements.has(each));
      if (old === undefined) return text;
      isReplaced = true;
      this.unused.delete(old);
      return this.replacements.get(old) ?? [];
    });
    if (!isReplaced && type === was && isArray === wasArray) return value;
    if (texts.length === 0 && !(wasArray && isArray)) return undefined;
    const converted = fromStrings(type, isArray, texts);
    if (type === 'double' && was !== 'double') texts.forEach(requireExactDouble);
    return converted;
  }
}

function requireExactDouble(text: string): void {
  if (!/^[+-]?\d{16,}$/.test(text.trim()) || BigInt(text) === BigInt(Number(text))) return;
  throw new Refusal(
    'invalid',
    'value.out-of-range',
    `A double cannot hold ${quote(text)} exactly.`,
  );
}
