import { setOwn } from './json.js';
import { badRequest, quote } from './refusal.js';

export type Fields = Readonly<Record<string, unknown>>;

/** The known name that differs from the given one in case at most. */
export function knownAs<T extends string>(given: string, known: readonly T[]): T | undefined {
  if (known.includes(given as T)) return given as T;
  const lower = given.toLowerCase();
  return known.find((name) => name.toLowerCase() === lower);
}

/**
 * omnikeeper reads the names in a JSON body without case. This gives the object with the known ones
 * in their own spelling. Any other stays as it is, and `onStray` learns of it.
 */
export function recased(
  given: Fields,
  known: readonly string[],
  onStray?: (field: string) => void,
): Fields {
  let isPlain = true;
  for (const field in given) isPlain &&= known.includes(field);
  if (isPlain) return given;
  const fields: Record<string, unknown> = {};
  for (const [field, value] of Object.entries(given)) {
    const name = knownAs(field, known);
    if (!name) onStray?.(field);
    else if (Object.hasOwn(fields, name)) {
      const message = `${quote(name)} is given twice, in different case. Leave one out.`;
      throw badRequest(field, message);
    }
    setOwn(fields, name ?? field, value);
  }
  return fields;
}
