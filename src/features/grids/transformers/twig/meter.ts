import { Refusal } from '../../../../domain/refusal.js';

export const twigLimits = {
  /** @limit Transformers | One rendering | {} steps: an operation, or 8 characters handled */
  steps: 200_000,
  /** @limit Transformers | The output of one rendering | {} characters */
  textLength: 256 * 1024,
  /** @limit Transformers | Nesting in a template | {} levels */
  depth: 64,
} as const;

const charactersInStep = 8;

export const templateError = (problem: string): Refusal =>
  new Refusal('invalid', 'template.failed', `${problem}.`);

/** Counts the work of one rendering. Whatever is read or built is paid for by its size. */
export class Meter {
  steps = 0;

  spend(steps: number): void {
    // Written so that NaN fails too.
    if ((this.steps += steps) <= twigLimits.steps) return;
    this.steps = twigLimits.steps;
    throw templateError(`The template takes more than ${twigLimits.steps} steps`);
  }

  /** Call it before building a text that may be much longer than its parts. */
  requireLength(length: number): void {
    if (length <= twigLimits.textLength) return;
    throw templateError(`The template builds a text of over ${twigLimits.textLength} characters`);
  }

  weigh<T>(value: T, depth = 0): T {
    if (depth > 2 * twigLimits.depth) throw templateError('The template nests lists too deeply');
    this.spend(typeof value === 'string' ? 1 + value.length / charactersInStep : 1);
    if (typeof value !== 'object' || value === null) return value;
    for (const [key, item] of Object.entries(value)) {
      this.spend(key.length / charactersInStep);
      this.weigh(item, depth + 1);
    }
    return value;
  }

  /** A search may compare the whole needle at each place. */
  search(haystack: string, needle: string): void {
    this.spend((haystack.length * needle.length) / 1024);
  }
}
