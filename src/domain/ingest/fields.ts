import { isList, isRecord } from '../json.js';
import { requireWithin } from '../limits.js';
import { Refusal, joinPath, quote, refuse } from '../refusal.js';
import { suggest } from '../suggest.js';
import { type Handling, handlings, ingestLimits } from './document.js';

// A document has millions of objects, too many for class-validator. These checks build a path only
// when they refuse.

export type Fields = Readonly<Record<string, unknown>>;

export const malformed = (path: string, message: string): Refusal =>
  refuse('malformed', 'ingest.malformed', path, message);

/** A stray field is refused: what a misspelt one was to hold would be removed from the layer. */
export function requireFields(given: unknown, known: readonly string[], what: string): Fields {
  if (!isRecord(given)) throw malformed('', `${what} is an object with ${known.join(', ')}.`);
  for (const field in given) {
    if (known.includes(field)) continue;
    throw malformed(field, `${quote(field)} is not a field here. ${suggest(field, known)}`);
  }
  return given;
}

export function requireList(given: unknown, path: string, max: number): readonly unknown[] {
  if (!isList(given)) throw malformed(path, `${path} must be a list.`);
  requireWithin(given.length, max, 'entries', path);
  return given;
}

export function requireFlag(given: unknown, path: string, preset?: boolean): boolean {
  const flag = given ?? preset;
  if (typeof flag === 'boolean') return flag;
  throw malformed(path, `${path} must be true or false.`);
}

export function requireTempId(given: unknown, path: string): string {
  const max = ingestLimits.tempIdLength;
  if (typeof given === 'string' && given !== '' && given.length <= max) return given;
  if (Number.isSafeInteger(given)) return String(given);
  throw malformed(path, `A tempID is a text of 1 to ${max} characters.`);
}

export function requireHandling<K extends keyof typeof handlings>(
  given: unknown,
  field: K,
): Handling<K> {
  const known: readonly string[] = handlings[field];
  const found = known[given === undefined || given === null ? 0 : known.indexOf(given as string)];
  if (found) return found as Handling<K>;
  throw malformed(field, `${field} must be one of ${known.join(', ')}.`);
}

/** The same error, seen from the object that holds its place under `path`. */
export function below(path: string, error: unknown): unknown {
  if (!(error instanceof Refusal)) return error;
  const inner = error.errors[0]?.path ?? '';
  return refuse(error.kind, error.code, joinPath(path, inner), error.message);
}
