import type { Definitions } from '../definitions/definitions.js';
import type { DefinitionTypes } from '../definitions/types.js';
import { ensure } from '../maps.js';
import { Refusal, quote } from '../refusal.js';
import { suggest } from '../suggest.js';
import { builtInCmdbStatuses, builtInGroups, builtInTypes } from './built-in.js';

/** The numbered definitions that objects refer to. */
export type CatalogueKind = 'objectTypeGroup' | 'objectType' | 'cmdbStatus';
export type Catalogue<K extends CatalogueKind> = ReadonlyMap<number, DefinitionTypes[K]>;

export const nounOf = {
  objectTypeGroup: 'object type group',
  objectType: 'object type',
  cmdbStatus: 'CMDB status',
} as const;

export const builtIn: { readonly [K in CatalogueKind]: Catalogue<K> } = {
  objectTypeGroup: builtInGroups,
  objectType: builtInTypes,
  cmdbStatus: builtInCmdbStatuses,
};

const merged = new WeakMap<object, Catalogue<CatalogueKind>>();

/** By rising id. A stored definition with the id of a built-in one is an edit of it. */
export function catalogueOf<K extends CatalogueKind>(
  kind: K,
  definitions: Definitions,
): Catalogue<K> {
  const stored = definitions.all(kind);
  if (stored.size === 0) return builtIn[kind];
  const merge = () => {
    const numbered = [...stored].map(([id, entry]) => [Number(id), entry] as const);
    return new Map([...builtIn[kind], ...numbered.sort(([a], [b]) => a - b)]);
  };
  return ensure(merged, stored, merge) as Catalogue<K>;
}

export function requireEntry<K extends CatalogueKind>(
  kind: K,
  id: number,
  definitions: Definitions,
): DefinitionTypes[K] {
  const entry = catalogueOf(kind, definitions).get(id);
  if (entry) return entry;
  throw new Refusal('not-found', `${kind}.unknown`, `There is no ${nounOf[kind]} ${id}.`);
}

export function idOfConstant(
  kind: CatalogueKind,
  constant: string,
  definitions: Definitions,
): number | undefined {
  return [...catalogueOf(kind, definitions)].find(([, entry]) => entry.constant === constant)?.[0];
}

/** A request breaks a rule of one of its fields. */
export const violation = (message: string): Refusal =>
  new Refusal('invalid', 'request.invalid', message);

/** A positive id, given as a number or as its digits. */
export function asId(given: unknown): number | undefined {
  const id = typeof given === 'string' && /^\d+$/.test(given) ? Number(given) : given;
  return typeof id === 'number' && Number.isSafeInteger(id) && id > 0 ? id : undefined;
}

/** The id that a reference stands for, which is an id itself or a constant. */
export function resolve(kind: CatalogueKind, given: unknown, definitions: Definitions): number {
  const catalogue = catalogueOf(kind, definitions);
  const text = String(given);
  const id = idOfConstant(kind, typeof given === 'string' ? given : '', definitions) ?? asId(given);
  if (id !== undefined && catalogue.has(id)) return id;
  const constants = [...catalogue.values()].flatMap(({ constant }) => constant ?? []);
  throw violation(`There is no ${nounOf[kind]} ${quote(text)}. ${suggest(text, constants)}`);
}
