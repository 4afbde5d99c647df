import type { CellEntry } from '../../../domain/grids/advanced.js';
import { type Json, type JsonObject, stringifyJson } from '../../../domain/json.js';
import { type Refusal, refuse } from '../../../domain/refusal.js';
import type { PluginTransformer } from '../../../platform/plugin.js';

export interface TransformerContext {
  /** The request's locale. A column's own locale and the `locale` option win over it. */
  readonly locale?: string;
  translate(locale: string, key: string): string | undefined;
  plugin(name: string): PluginTransformer | undefined;
}

export type Step = (
  entries: readonly CellEntry[],
) => readonly CellEntry[] | Promise<readonly CellEntry[]>;

export const transformerLimits = {
  /** @limit Transformers | Transformers in a column */
  inColumn: 32,
  /** @limit Transformers | A text option other than a template | {} characters */
  optionLength: 1000,
  /** @limit Transformers | The length of a mask */
  maskLength: 1000,
  /** @limit Transformers | Waiting for a plugin transformer | {s} */
  pluginMs: 5000,
  // The rest are for a whole request.
  /** @limit Transformers | bcrypt hashes in a request | {}, on a thread of their own */
  bcryptHashes: 200,
  /** @limit Transformers | Template steps in a request */
  templateSteps: 200_000_000,
  /** @limit Transformers | Transformed text in a request | {} characters */
  characters: 256 * 1024 * 1024,
} as const;

/** A value as PHP would join it: null and false are nothing, and true is 1. */
export function asText(value: Json): string {
  if (value === null || value === false) return '';
  if (value === true) return '1';
  return typeof value === 'object' ? stringifyJson(value) : String(value);
}

export const mapTexts =
  (change: (text: string) => string): Step =>
  (entries) =>
    entries.map((entry) =>
      typeof entry.value === 'string' ? { ...entry, value: change(entry.value) } : entry,
    );

/** The one entry that stands for all of them. */
export function merged(entries: readonly CellEntry[], type: string, value: Json): CellEntry[] {
  return [{ type, value, fieldName: entries[0]?.fieldName ?? '', relation: null }];
}

export const badConfig = (name: string, problem: string): Refusal =>
  refuse('invalid', 'transformer.bad-option', name, `"${name}" ${problem}.`);

/** Reads a transformer's options. One without a fallback is required. */
export class Config {
  constructor(readonly all: JsonObject) {}

  text(
    name: string,
    fallback?: string,
    lengthMax: number = transformerLimits.optionLength,
  ): string {
    const value = this.all[name] ?? fallback;
    if (typeof value === 'string' && value.length <= lengthMax) return value;
    throw badConfig(name, `must be a text of at most ${lengthMax} characters`);
  }

  choice<T extends string>(name: string, choices: readonly T[]): T {
    const chosen = choices.find((choice) => choice === this.all[name]);
    if (chosen) return chosen;
    throw badConfig(name, `must be one of ${choices.join(', ')}`);
  }

  count(name: string, fallback: number): number {
    const value = this.all[name] ?? fallback;
    const max = transformerLimits.maskLength;
    if (typeof value === 'number' && Number.isInteger(value) && value >= 0 && value <= max)
      return value;
    throw badConfig(name, `must be a whole number from 0 to ${max}`);
  }
}
