import { isList, isRecord } from '../json.js';
import { requireWithin } from '../limits.js';
import { type Fields, knownAs } from '../recase.js';
import { Refusal, joinPath, refuse } from '../refusal.js';
import { type Ignore, knownFields } from '../values/omnikeeper.js';
import { type Handling, handlings, ingestLimits } from './document.js';

// A document has millions of objects, too many for class-validator. These checks build a path only
// when they refuse.

export const malformed = (path: string, message: string): Refusal =>
  refuse('malformed', 'ingest.malformed', path, message);

export function requireFields(
  given: unknown,
  known: readonly string[],
  what: string,
  ignore: Ignore,
): Fields {
  if (!isRecord(given)) throw malformed('', `${what} is an object with ${known.join(', ')}.`);
  return knownFields(given, known, ignore);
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
  const mode = given ?? 0;
  const found =
    typeof mode === 'string' ? knownAs(mode, known) : typeof mode === 'number' && known[mode];
  if (found) return found as Handling<K>;
  throw malformed(field, `${field} must be one of ${known.join(', ')}.`);
}

/** The same error, seen from the object that holds its place under `path`. */
export function below(path: string, error: unknown): unknown {
  if (!(error instanceof Refusal)) return error;
  const inner = error.errors[0]?.path ?? '';
  return refuse(error.kind, error.code, joinPath(path, inner), error.message);
}
