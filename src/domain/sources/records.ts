import { nameAttribute, requireAttributeName, requirePredicate } from '../ids.js';
import { isList } from '../json.js';
import { Refusal, quote } from '../refusal.js';
import { fromPlain, fromStrings } from '../values/convert.js';
import { type Value, itemsOf } from '../values/value.js';
import { type IdentifierKind, builtInKinds } from './identifiers.js';
import { type Identity, type Ranked, addValues } from './identity.js';
import { type Fact, type Identifiers, type RecordReference, type SourceRecord } from './reader.js';
import { machineTrait } from './traits.js';

export const recordLimits = {
  /** @limit Sources | Records in a run */
  records: 1_000_000,
  /** @limit Sources | A key or an identifier | {} characters */
  keyLength: 1024,
} as const;

export interface Reference {
  /** Undefined for a machine. */
  readonly trait: string | undefined;
  readonly key: string | undefined;
  readonly ranked: Ranked;
}

/** A record that is checked, with its attributes as they are to be stored. */
export interface CheckedRecord extends Reference {
  readonly file: string;
  readonly names: readonly string[];
  readonly entries: readonly Value[];
  readonly relations: readonly { readonly predicate: string; readonly to: Reference }[];
  readonly partial: boolean;
}

const bad = (cause: string) => new Refusal('invalid', 'source.bad-record', cause);
const noRelations: CheckedRecord['relations'] = [];
const noValues: readonly string[] = [];

/** Throws a refusal that quotes no value. */
export function checkRecord(record: SourceRecord, file: string, identity: Identity): CheckedRecord {
  const attributes = new Attributes(identity);
  const { facts, identifiers, relations, partial = false } = record;
  if (identifiers) attributes.addIdentifiers(identifiers);
  for (const name of Object.keys(facts)) attributes.addFact(name, facts[name]);
  const hostname = attributes.get('hostname');
  if (hostname !== undefined) attributes.add(nameAttribute, hostname);
  const { trait, key, ranked } = referenceTo(record, attributes);
  const { names, entries } = attributes;
  if (names.length === 0) throw bad('It has no values.');
  const checked = relations?.map(({ predicate, to }) => {
    const far = new Attributes(identity);
    far.addIdentifiers(to.identifiers ?? {});
    return { predicate: requirePredicate(predicate), to: referenceTo(to, far) };
  });
  return { trait, key, ranked, file, names, entries, relations: checked ?? noRelations, partial };
}

function referenceTo(given: RecordReference, attributes: Attributes): Reference {
  const trait = given.trait === machineTrait ? undefined : given.trait;
  const key = given.key ? String(given.key) : undefined;
  if (key && key.length > recordLimits.keyLength)
    throw bad(`Its key is longer than ${recordLimits.keyLength} characters.`);
  if (trait !== undefined && !key) throw bad(`It is a ${trait}, and has no key.`);
  return { trait, key, ranked: trait === undefined ? attributes.ranked() : [] };
}

class Attributes {
  readonly names: string[] = [];
  readonly entries: Value[] = [];

  constructor(private readonly identity: Identity) {}

  get(name: string): Value | undefined {
    return this.entries[this.names.indexOf(name)];
  }

  /** The first value of a name stays. */
  add(name: string, value: Value): void {
    if (this.names.includes(name)) return;
    this.names.push(name);
    this.entries.push(value);
  }

  addIdentifiers(given: Identifiers): void {
    for (const kind of builtInKinds) {
      const name = kind.attributes[0] as keyof Identifiers;
      if (name === 'macs' || name === 'ips') {
        const texts = [...new Set(given[name]?.flatMap((each) => this.stored(kind, each) ?? []))];
        if (texts.length > 0) this.addFact(name, texts.sort());
        continue;
      }
      const other = name === 'fqdn' ? given.hostname : name === 'hostname' ? given.fqdn : undefined;
      const text = this.stored(kind, given[name]) ?? this.stored(kind, other);
      if (text !== undefined) this.add(name, text);
    }
  }

  addFact(name: string, fact: Fact): void {
    if (fact === undefined || fact === null || fact === '') return;
    if (isList(fact) && fact.length === 0) return;
    const isIdentifier = this.identity.kinds.some((kind) => kind.name === name);
    if (isIdentifier && typeof fact === 'string') {
      if (this.identity.worth(name, fact.trim()) === 'placeholder') return;
    }
    this.add(requireAttributeName(name), valueOf(name, fact));
  }

  ranked(): Ranked {
    const isContainer = this.get('kind') === 'container';
    return this.identity.kinds.map((kind) => {
      if (isContainer && kind.isOfFirmware) return noValues;
      let values: string[] | undefined;
      for (const name of kind.attributes) {
        const entry = this.get(name);
        if (entry !== undefined) addValues((values ??= []), entry, kind, this.identity.isUsable);
      }
      return values ?? noValues;
    });
  }

  private stored(kind: IdentifierKind, given: Identifiers['serial']): string | undefined {
    if (given === undefined || given === null || typeof given === 'object') return undefined;
    // Firmware pads with NULs.
    const text = String(given).replaceAll('\0', '').trim();
    const stored = text && text.length <= recordLimits.keyLength ? kind.stored(text) : undefined;
    return stored && this.identity.worth(kind.name, stored) !== 'placeholder' ? stored : undefined;
  }
}

/** A plugin's reader may give anything. */
function valueOf(name: string, fact: NonNullable<Fact>): Value {
  try {
    if (isList(fact)) return fromPlain(fact, { type: 'text', isArray: true });
    if (typeof fact !== 'object') return fromPlain(fact);
    const { type, value } = fact;
    return fromStrings(type, isList(value), itemsOf(fact).map(String));
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    throw bad(`Its ${quote(name)} is too long, or is no value that can be stored.`);
  }
}

/** The records of one CI as one. The first wins, and lists of addresses are joined. */
export function combined(records: readonly CheckedRecord[]): CheckedRecord {
  const first = records[0] as CheckedRecord;
  if (records.length === 1) return first;
  const values = new Map<string, Value>();
  for (const { names, entries } of records) {
    names.forEach((name, index) => {
      const [held, entry] = [values.get(name), entries[index] as Value];
      if (held === undefined) values.set(name, entry);
      else if (name === 'macs' || name === 'ips')
        values.set(name, {
          type: 'text',
          value: [...new Set([held, entry].flatMap(itemsOf))].sort(),
        });
    });
  }
  const relations = records.flatMap((record) => record.relations);
  const partial = records.some((record) => record.partial);
  return { ...first, names: [...values.keys()], entries: [...values.values()], relations, partial };
}
