import { compareIds, nameAttribute } from '../ids.js';
import { ensure } from '../maps.js';
import { type Rows, inStrides, oneByOne } from '../scan/rows.js';
import { Stored } from '../scan/sources.js';
import type { Row } from '../snapshot/snapshot.js';
import { sameEntry } from '../values/compare.js';
import type { Spelling } from '../values/format-keys.js';
import { type Entry, MASK, type Value } from '../values/value.js';
import type { Work } from '../work.js';
import { agreementOn } from './agreement.js';
import { type Scope, bulkOf, narrowed, storedByLayer } from './scope.js';
import type { Check } from './tally.js';

export interface Conflict {
  readonly row: Row;
  readonly name: string;
  /** The one that wins comes first. */
  readonly values: readonly { readonly layer: string; readonly value: Value }[];
}

/** A name that several layers have. */
interface Contested {
  readonly name: string;
  readonly layers: readonly string[];
  readonly stored: readonly Stored[];
  readonly agree: (values: readonly Value[]) => boolean;
}

/** Finds the attributes for which layers store different values. */
export class Conflicts implements Check<Conflict> {
  private readonly sourceLayers: ReadonlySet<string>;
  private readonly spellings = new Map<string, Spelling>();
  private readonly contested = new Map<string, Contested | null>();

  constructor(private readonly scope: Scope) {
    const { lens, trait } = scope;
    const sources = [...lens.snapshot.definitions.all('source').values()];
    this.sourceLayers = new Set(sources.map(({ layer }) => layer));
    for (const { attributes } of trait ? [trait] : lens.definitions.traits()) {
      for (const { name, format, ignoreCase } of attributes) {
        const known = this.spellings.get(name);
        this.spellings.set(name, {
          format: known?.format ?? format,
          ignoreCase: known?.ignoreCase === true || ignoreCase,
        });
      }
    }
  }

  *count(among: Rows, counts: Int32Array): Work<void> {
    const { lens } = this.scope;
    const names = new Set(lens.layers.flatMap((each) => [...lens.snapshot.attributeNames(each)]));
    for (const name of names) {
      const contested = this.contest(name);
      if (!contested) continue;
      const inAny = new Stored(name, bulkOf(lens).column(contested.layers, name), lens);
      const rows = narrowed(among, inAny);
      const codes: Int32Array[] = [];
      for (const stored of contested.stored) codes.push(yield* stored.codes(rows));
      const places: number[] = [];
      yield* inStrides(rows.length, (start, end) => findUnequal(codes, start, end, places));
      // Equal values may have different codes, so what is left is compared by value.
      yield* oneByOne(places.length, (index) => {
        const place = places[index] as number;
        if (isOneEntry(inAny, codes, place)) return;
        const entries = codes.map((ofLayer) => inAny.entry(ofLayer[place] as number));
        if (this.disagreeing(contested, entries)) (counts[rows[place] as Row] as number)++;
      });
    }
  }

  of(row: Row): Conflict[] {
    const { lens } = this.scope;
    const byName = new Map<Contested, (Entry | undefined)[]>();
    for (const { layer, name, entry } of lens.snapshot.attributes(row)) {
      const contested = this.contest(name);
      const at = contested?.layers.indexOf(layer) ?? -1;
      if (contested && at >= 0) ensure(byName, contested, (): Entry[] => [])[at] = entry;
    }
    const found: Conflict[] = [];
    for (const [contested, entries] of byName) {
      const values = this.disagreeing(contested, entries);
      if (values) found.push({ row, name: contested.name, values });
    }
    return found.sort((a, b) => compareIds(a.name, b.name));
  }

  /** The values above the first mask, unless they agree. */
  private disagreeing(
    { name, layers, agree }: Contested,
    entries: readonly (Entry | undefined)[],
  ): Conflict['values'] | undefined {
    const stated: { layer: string; value: Value }[] = [];
    for (let at = 0; at < entries.length; at++) {
      const value = entries[at];
      const layer = layers[at] as string;
      if (value === MASK) break;
      if (value !== undefined && !(isFilledIn(name, value) && this.sourceLayers.has(layer)))
        stated.push({ layer, value });
    }
    const first = stated[0]?.value;
    if (stated.every(({ value }) => value === first)) return undefined;
    return agree(stated.map(({ value }) => value)) ? undefined : stated;
  }

  private contest(name: string): Contested | null {
    const known = this.contested.get(name);
    if (known !== undefined) return known;
    const { lens, trait } = this.scope;
    const spelling = this.spellings.get(name);
    const byLayer = trait && !spelling ? [] : storedByLayer(lens, name);
    const contested =
      byLayer.length < 2
        ? null
        : {
            name,
            layers: byLayer.map(([layer]) => layer),
            stored: byLayer.map(([, stored]) => stored),
            agree: agreementOn(name, spelling ?? {}),
          };
    this.contested.set(name, contested);
    return contested;
  }
}

/** What a run writes though its tool has not said so: a name, and the kind of a machine of which it knows no more. */
const isFilledIn = (name: string, value: Value): boolean =>
  name === nameAttribute || (name === 'kind' && value === 'host');

/** Adds the places at which two layers have entries with different codes. */
function findUnequal(codes: readonly Int32Array[], start: number, end: number, places: number[]) {
  for (let place = start; place < end; place++) {
    let first = 0;
    for (let layer = 0; layer < codes.length; layer++) {
      const code = (codes[layer] as Int32Array)[place] as number;
      if (first === 0) first = code;
      else if (code !== 0 && code !== first) {
        places.push(place);
        break;
      }
    }
  }
}

/** The usual case, which needs no rule and allocates nothing. */
function isOneEntry(stored: Stored, codes: readonly Int32Array[], place: number): boolean {
  let first: Entry | undefined;
  for (let layer = 0; layer < codes.length; layer++) {
    const entry = stored.entry((codes[layer] as Int32Array)[place] as number);
    if (first === undefined) first = entry;
    else if (entry !== undefined && !sameEntry(first, entry)) return false;
  }
  return true;
}
