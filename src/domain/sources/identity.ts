import type { SourceDefinition } from '../definitions/types.js';
import type { Row, Snapshot } from '../snapshot/snapshot.js';
import { type Entry, MASK, itemsOf } from '../values/value.js';
import { type IdentifierKind, defaultIdentity, kindNamed } from './identifiers.js';
import { worthFor } from './placeholders.js';

/** For each kind, highest first, the values in the form in which they are compared. */
export type Ranked = readonly (readonly string[])[];

const none: readonly string[] = [];

/** Which identifiers count, and how they rank. */
export class Identity {
  readonly kinds: readonly IdentifierKind[];
  readonly worth;
  readonly isUsable = (kind: string, stored: string): boolean =>
    this.worth(kind, stored) === 'identifier';

  constructor(source: Partial<SourceDefinition> = {}) {
    const names = (source.identity ?? defaultIdentity).map((name) => kindNamed(name).name);
    this.kinds = [...new Set(names)].map(kindNamed);
    this.worth = worthFor(source);
  }

  /** Reads the identifiers that a CI has in any of the layers. A mask hides none. */
  reader(snapshot: Snapshot, layers: readonly string[]): (row: Row) => Ranked {
    const readers = this.kinds.map((kind) => valuesReader(snapshot, layers, kind, this.isUsable));
    return (row) => readers.map((read) => read(row));
  }
}

export function valuesReader(
  snapshot: Snapshot,
  layers: readonly string[],
  kind: IdentifierKind,
  isUsable: (kind: string, stored: string) => boolean = () => true,
): (row: Row) => readonly string[] {
  const columns = layers.flatMap((layer) => {
    const kinds = kind.isOfFirmware ? snapshot.column(layer, 'kind') : undefined;
    const held = kind.attributes.flatMap((name) => snapshot.column(layer, name) ?? []);
    return held.map((column) => ({ column, kinds }));
  });
  return (row) => {
    let values: string[] | undefined;
    for (const { column, kinds } of columns) {
      const entry = column.get(row);
      if (entry !== undefined && kinds?.get(row) !== 'container')
        addValues((values ??= []), entry, kind, isUsable);
    }
    return values ?? none;
  };
}

/** An attribute that a person wrote may be of any length, and only so much of it is compared. */
const valuesOfKind = 256;

export function addValues(
  values: string[],
  entry: Entry,
  kind: IdentifierKind,
  isUsable: (kind: string, stored: string) => boolean,
): void {
  if (entry === MASK) return;
  for (const item of itemsOf(entry)) {
    const text = String(item).trim();
    const stored = text === '' || text.length > 1024 ? undefined : kind.stored(text);
    if (stored === undefined || !isUsable(kind.name, stored)) continue;
    const value = kind.compared(stored);
    if (!values.includes(value) && values.push(value) >= valuesOfKind) return;
  }
}

export const share = (a: readonly string[] = none, b: readonly string[] = none): boolean =>
  a.some((value) => b.includes(value));

/** The highest kind that both have, and whether they agree in it. If not, they are two machines. */
export function compare(a: Ranked, b: Ranked): { rank: number; agrees: boolean } | undefined {
  const rank = a.findIndex((values, at) => values.length > 0 && (b[at] ?? none).length > 0);
  return rank < 0 ? undefined : { rank, agrees: share(a[rank], b[rank]) };
}
