import { isList, isRecord } from '../../../domain/json.js';

// Tools write a number as a text, leave out whole branches, and change a field's type between
// releases. These give undefined for whatever does not fit, so that a reader need not check.

export type Fields = Readonly<Record<string, unknown>>;

export const fieldsOf = (value: unknown): Fields => (isRecord(value) ? value : {});

/** One value counts as a list of one. */
export const listOf = (value: unknown): readonly unknown[] =>
  isList(value) ? value : value === undefined || value === null ? [] : [value];

export function textOf(value: unknown): string | undefined {
  const isScalar =
    typeof value === 'string' || typeof value === 'number' || typeof value === 'bigint';
  return (isScalar && String(value).trim()) || undefined;
}

export const textsOf = (value: unknown): string[] =>
  listOf(value).flatMap((each) => textOf(each) ?? []);

/** For a fact such as a vendor, where firmware and tools write something in place of nothing. */
export function wordingOf(value: unknown): string | undefined {
  const text = textOf(value);
  const isNothing =
    /^(?:n\/?a|none|unknown|not specified|default string|to be filled.*|system (?:manufacturer|product name))$/i;
  return text && !isNothing.test(text) ? text : undefined;
}

/** A whole number above 0, rounded down after a division by `unit`. */
export function countOf(value: unknown, unit = 1): number | undefined {
  const count = Math.floor(Number(textOf(value)) / unit);
  return count > 0 && Number.isSafeInteger(count) ? count : undefined;
}

export const mebibyte = 1024 * 1024;
