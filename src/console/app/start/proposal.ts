// The server's proposal for a table, and the user's corrections of it.
import type { Query } from '../core/api.js';
import { model } from '../core/estate.js';
import type { JsonObject } from '../core/json.js';

export interface Finding {
  readonly header: string;
  readonly use: 'key' | 'attribute' | 'link' | 'ignored';
  readonly identifier?: string;
  readonly type?: string;
  readonly format?: string;
  readonly choices?: readonly string[];
  readonly link?: { readonly trait: string; readonly matched: number; readonly missing: number };
  readonly samples: readonly string[];
  readonly note?: string;
}

export interface Proposal {
  readonly layers: readonly object[];
  readonly traits: readonly { readonly id: string; readonly attributes: readonly JsonObject[] }[];
  readonly import: {
    readonly parameters: Query & {
      readonly trait: string;
      readonly writeLayer: string;
      readonly key?: string;
    };
    readonly notes: readonly string[];
    readonly table: { readonly rows: number };
    readonly columns: readonly Finding[];
  };
}

/** Of one column. */
export interface Correction {
  readonly use?: 'attribute' | 'link' | 'ignored';
  readonly isKey?: boolean;
  readonly name?: string;
  /** A type, or a format of texts. */
  readonly type?: string;
  readonly takesAny?: boolean;
}

/** By header. */
export type Corrections = ReadonlyMap<string, Correction>;

const formats = ['ip', 'mac', 'date'];

export const isKey = (column: Finding, { parameters }: Proposal['import']): boolean =>
  column.use === 'key' ||
  (column.use === 'link' &&
    (parameters.key ?? '')
      .split(',')
      .some((part) => part === column.identifier || part === `${column.identifier}_name`));

/** Whether the trait has the column already, so that its type is not for a file to change. */
export const isDeclared = ({ identifier }: Finding, trait: string): boolean =>
  model.value.traits.some(
    ({ id, flattened: { attributes, relations } }) =>
      id === trait && [...attributes, ...relations].some((each) => each.identifier === identifier),
  );

/** What the next proposal is asked with. Links and the key are guessed until the user sets one. */
export function queryOf(corrections: Corrections): Query {
  const all = [...corrections];
  // A list in a query is split at its commas.
  const nameOf = (header: string, { name }: Correction) =>
    name?.replace(/[,:]/g, ' ').trim() || header.replace(/[,:]/g, ' ');
  const where = (test: (correction: Correction) => boolean | undefined) =>
    all.filter(([, each]) => each.use !== 'ignored' && test(each)).map((each) => nameOf(...each));
  const map = all.flatMap(([header, each]) => {
    const name = each.use === 'ignored' ? '' : nameOf(header, each);
    return name === header ? [] : `"${header.replaceAll('"', '""')}":${name}`;
  });
  const key = where((each) => each.isKey);
  return {
    map: map.length > 0 ? map : undefined,
    key: key.length > 0 ? key : undefined,
    links: all.some(([, { use }]) => use) ? where(({ use }) => use === 'link') : undefined,
  };
}

/** The proposed traits, with the types and choices that the user asked for. */
export function traitsOf({ traits, import: { columns } }: Proposal, corrections: Corrections) {
  const corrected = (attribute: JsonObject): JsonObject => {
    const column = columns.find(({ identifier }) => identifier === attribute.identifier);
    const { type, takesAny } = (column && corrections.get(column.header)) ?? {};
    const format = formats.find((each) => each === type);
    return {
      ...attribute,
      ...(type && { type: format ? 'text' : type, format }),
      ...((type ?? takesAny) && { oneOf: undefined }),
    };
  };
  return traits.map((trait, place) =>
    place === 0 ? { ...trait, attributes: trait.attributes.map(corrected) } : trait,
  );
}
