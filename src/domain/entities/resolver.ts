import { randomUUID } from 'node:crypto';
import type { TraitAttribute, TraitRelation } from '../definitions/types.js';
import type { Event } from '../events.js';
import { nameAttribute, parseCiid } from '../ids.js';
import type { Lens } from '../layers/lens.js';
import { ensure } from '../maps.js';
import { currentCiid } from '../quality/redirects.js';
import { Refusal, quote } from '../refusal.js';
import { indexedName } from '../scan/lookup-index.js';
import { type Row, attributeEvent, liveRow, relationEvent } from '../snapshot/snapshot.js';
import type { Trait } from '../traits/trait.js';
import { normalised, tidy } from '../unicode.js';
import { cellText } from '../values/cell-text.js';
import { sameEntry } from '../values/compare.js';
import { fromPlain, fromStrings } from '../values/convert.js';
import type { Value } from '../values/value.js';
import type { Work } from '../work.js';
import { comparable } from './data-ids.js';
import { entitiesOf } from './entities.js';
import { unknownIdentifier } from './input.js';
import {
  type Reference,
  ciidKey,
  describeReference,
  isRelation,
  memberOf,
  plainAttribute,
} from './references.js';
import { requireValidValue } from './valid-writes.js';

const listedMatches = 5;

/** Finds the CIs that references name, and makes those that are missing. Every write by name uses it. */
export class Resolver {
  /** What makes the new entities. */
  readonly events: Event[] = [];
  readonly created: { readonly ciid: string; readonly trait: Trait }[] = [];
  private readonly found = new Map<TraitRelation, Map<string, readonly string[]>>();
  private readonly createdBy = new Map<string, { ciid: string; values: Map<string, Value> }>();

  constructor(private readonly lens: Lens) {}

  hinted({ traitHints = [] }: TraitRelation): Trait[] {
    return traitHints.flatMap((id) => this.lens.definitions.trait(id) ?? []);
  }

  /** The CIIDs that match. A file names the same few again and again, so each is looked up once. */
  *find(relation: TraitRelation, reference: Reference): Work<readonly string[]> {
    const known = this.foundFor(relation);
    const key = keyOf(reference);
    const ciids = known.get(key) ?? (yield* this.search(relation, reference));
    known.set(key, ciids);
    return ciids;
  }

  /** The only match. With a `layer`, an entity is made there if there is none. */
  *one(relation: TraitRelation, reference: Reference, layer?: string): Work<string> {
    const ciids = yield* this.find(relation, reference);
    if (ciids.length > 1) throw this.several(relation, reference, ciids);
    if (ciids[0] !== undefined) return ciids[0];
    const { text = '', fields = [] } = reference;
    const isCiid = text.length === 36 && parseCiid(text) !== undefined;
    if (layer === undefined || isCiid || fields.some(([field]) => field === ciidKey))
      throw this.none(relation, reference, !isCiid && layer === undefined);
    const ciid = yield* this.create(relation, reference, layer);
    this.foundFor(relation).set(keyOf(reference), [ciid]);
    return ciid;
  }

  private foundFor(relation: TraitRelation) {
    return ensure(this.found, relation, () => new Map<string, readonly string[]>());
  }

  private *search(relation: TraitRelation, reference: Reference): Work<string[]> {
    if (reference.ciid !== undefined) return [reference.ciid];
    const { snapshot, byCiid } = this.lens;
    const hinted = this.hinted(relation);
    const traits = hinted.length > 0 ? hinted : [undefined];
    const { text, fields = [] } = reference;
    for (const [field] of fields) {
      const [first] = hinted;
      if (first && !hinted.some((trait) => this.member(trait, field)) && field !== ciidKey)
        throw unknownIdentifier(first, field, 'invalid');
    }
    const rows = new Set<Row>();
    // A data ID is unique, so it needs no scope to tell it from others.
    const stated = fields.filter(([, value]) => value.ciid === undefined);
    for (const trait of text === undefined ? [] : hinted) {
      const allowed = stated.length > 0 && (yield* this.byFields(trait, { fields: stated }));
      for (const row of yield* this.byDataId(trait, text ?? ''))
        if (!allowed || allowed.includes(row)) rows.add(row);
    }
    for (const trait of rows.size > 0 ? [] : traits)
      for (const row of yield* this.byFields(trait, reference)) rows.add(row);
    const ciid = rows.size === 0 && text !== undefined ? parseCiid(text) : undefined;
    if (ciid && liveRow(snapshot, ciid) !== undefined) return [currentCiid(snapshot, ciid)];
    const active = [...rows].filter((row) => snapshot.status(row) === 'normal');
    return (active.length > 0 ? active : [...rows]).sort(byCiid).map((row) => snapshot.ciidOf(row));
  }

  private *byDataId(trait: Trait, text: string): Work<Row[]> {
    const [only, other] = trait.dataId;
    const value = only && !other ? tryValue(only, text) : undefined;
    if (value === undefined) return [];
    const entities = entitiesOf(this.lens, trait);
    const carriers = yield* entities.carriers();
    const rows = carriers([value]).filter(entities.has);
    // Raw writes can give two entities one data ID. A link must not guess between them.
    return rows.length > 0 || !only ? rows : (yield* this.holders(only, text)).filter(entities.has);
  }

  private *byFields(trait: Trait | undefined, { text, fields = [] }: Reference): Work<Row[]> {
    const { lens } = this;
    const conditions: Row[][] = [];
    const related: [TraitRelation, ReadonlySet<string>][] = [];
    if (text !== undefined) {
      // An entity that was written without a `__name` still goes by the attribute that names it.
      const naming = trait?.dataId.length === 0 ? namingAttribute(trait) : undefined;
      const named = yield* this.holders(plainAttribute(nameAttribute), text);
      conditions.push(naming ? [...named, ...(yield* this.holders(naming, text))] : named);
    }
    for (const [field, value] of fields) {
      const member = this.member(trait, field);
      if (member && isRelation(member)) {
        related.push([member, new Set(yield* this.find(member, value))]);
      } else if (member) {
        const isDataId = trait?.dataId.length === 1 && trait.dataId[0] === member;
        const text = value.text ?? '';
        conditions.push(yield* isDataId ? this.byDataId(trait, text) : this.holders(member, text));
      } else {
        const ciid = currentCiid(lens.snapshot, parseCiid(value.text ?? '') ?? '');
        const row = liveRow(lens.snapshot, ciid);
        conditions.push(field === ciidKey && row !== undefined ? [row] : []);
      }
    }
    // The far side of a relation is the shorter list where many share a name.
    for (const [{ direction, predicate }, ciids] of related) {
      const back = direction === 'out' ? 'in' : 'out';
      const rows = [...ciids].flatMap((ciid) => lens.snapshot.rowOf(ciid) ?? []);
      const [first] = conditions;
      if (!first) conditions.push(rows.flatMap((row) => lens.related(row, back, predicate)));
      else
        conditions[0] = first.filter((row) =>
          rows.some((other) => this.isLinked(row, direction, predicate, other)),
        );
    }
    const [first = [], ...others] = conditions;
    const sets = others.map((rows) => new Set(rows));
    const has = trait ? entitiesOf(lens, trait).has : () => true;
    return first.filter((row) => sets.every((rows) => rows.has(row)) && has(row));
  }

  private isLinked(row: Row, direction: 'in' | 'out', predicate: string, other: Row): boolean {
    const { layers, snapshot } = this.lens;
    const [from, to] = direction === 'out' ? [row, other] : [other, row];
    for (const layer of layers) {
      const link = snapshot.link(layer, from, predicate, to);
      if (link !== undefined) return link === true;
    }
    return false;
  }

  /** A grid may show any attribute of a related CI, declared or not. */
  private member(trait: Trait | undefined, field: string) {
    if (field === ciidKey) return undefined;
    return (
      memberOf(trait, field) ??
      (!trait || this.lens.knows(field) ? plainAttribute(field) : undefined)
    );
  }

  /** A file cannot tell 5 from "5", nor its writer one kind of accent or space from another. */
  private *holders(attribute: TraitAttribute, text: string): Work<Row[]> {
    const lookup = yield* this.lens.index([indexedName(attribute)]);
    const read = this.lens.reader(attribute.name);
    const typed = tryValue(attribute, text);
    const spellings = [
      typed ?? text,
      text,
      normalised(text, 'NFC'),
      normalised(text, 'NFD'),
      tidy(text),
    ];
    for (const value of new Set(spellings)) {
      const wanted = cellText(comparable(attribute, value));
      const rows = lookup([value]).filter((row) => {
        const held = read(row);
        return held !== undefined && cellText(comparable(attribute, held)) === wanted;
      });
      if (rows.length > 0) return rows;
    }
    return [];
  }

  private *create(relation: TraitRelation, reference: Reference, layer: string): Work<string> {
    const [trait, other] = this.hinted(relation);
    const cannot = (why: string) =>
      new Refusal(
        'invalid',
        'relation.cannot-create',
        `There is no ${this.kindOf(relation)} ${describeReference(reference, this.lens)}, and it cannot be created: ${why}.`,
      );
    if (!trait || other)
      throw cannot(`${quote(relation.identifier)} must hint at exactly one trait`);
    const values = new Map<string, Value>();
    const links = new Map<TraitRelation, string>();
    const put = (attribute: TraitAttribute, text: string) =>
      values.set(attribute.name, valueOf(attribute, text));
    for (const [field, value] of reference.fields ?? []) {
      const member = this.member(trait, field);
      if (member && isRelation(member)) links.set(member, yield* this.one(member, value, layer));
      else if (member) put(member, value.text ?? '');
    }
    const naming = namingAttribute(trait);
    const given = values.get(nameAttribute) ?? (naming && values.get(naming.name));
    const name = reference.text ?? (given === undefined ? undefined : cellText(given));
    if (name !== undefined && naming && !values.has(naming.name)) put(naming, name);
    if (name !== undefined && !values.has(nameAttribute)) values.set(nameAttribute, name);
    for (const attribute of trait.attributes) {
      if (!attribute.required || values.has(attribute.name)) continue;
      const [only, second] = attribute.oneOf ?? [];
      if (only !== undefined && second === undefined)
        values.set(attribute.name, fromPlain(only, attribute));
      else throw cannot(`it needs ${quote(`${relation.identifier}.${attribute.identifier}`)} too`);
    }
    const lacking = trait.relations.find((each) => each.min && !links.has(each));
    if (lacking)
      throw cannot(`it needs ${quote(`${relation.identifier}.${lacking.identifier}`)} too`);
    const key = identityOf(trait, values, links);
    const earlier = this.createdBy.get(key);
    if (earlier) {
      const differs = ([each, value]: [string, Value]) =>
        each !== nameAttribute &&
        !trait.dataId.some((part) => part.name === each) &&
        !sameEntry(earlier.values.get(each), value);
      const [other] = [...values].find(differs) ?? [];
      if (other === undefined) return earlier.ciid;
      throw cannot(`an earlier row creates it with another ${quote(other)}`);
    }
    const ciid = randomUUID();
    this.createdBy.set(key, { ciid, values });
    this.created.push({ ciid, trait });
    for (const [each, value] of values) this.events.push(attributeEvent(layer, ciid, each, value));
    for (const [{ direction, predicate }, end] of links) {
      const [from, to] = direction === 'out' ? [ciid, end] : [end, ciid];
      this.events.push(relationEvent(layer, from, predicate, to, true));
    }
    return ciid;
  }

  private kindOf(relation: TraitRelation): string {
    return (
      this.hinted(relation)
        .map(({ id }) => id)
        .join(' or ') || 'CI'
    );
  }

  private none(relation: TraitRelation, reference: Reference, mayCreate: boolean): Refusal {
    const layers = this.lens.layers.join();
    const create = mayCreate && relation.traitHints?.length === 1 ? ', or set "createRelated"' : '';
    const detail = `There is no ${this.kindOf(relation)} ${describeReference(reference, this.lens)} in the layers ${layers}. Check the spelling and the layers${create}.`;
    return new Refusal('invalid', 'relation.no-match', detail);
  }

  private several(
    relation: TraitRelation,
    reference: Reference,
    ciids: readonly string[],
  ): Refusal {
    const listed =
      ciids.slice(0, listedMatches).join(', ') + (ciids.length > listedMatches ? ', …' : '');
    const [trait] = this.hinted(relation);
    const other = trait?.dataId[0] ?? trait?.relations.find(({ max }) => max === 1);
    const example = other ? `, as in ${quote(`${relation.identifier}.${other.identifier}`)}` : '';
    const detail = `${ciids.length} match the ${this.kindOf(relation)} ${describeReference(reference, this.lens)}: ${listed}. Give the CIID, or name another field to look by${example}.`;
    return new Refusal('invalid', 'relation.ambiguous', detail);
  }
}

function keyOf({ text, ciid, fields }: Reference): string {
  if (ciid !== undefined) return ciid;
  let key = text === undefined ? '' : `${text.length}:${text}`;
  if (fields)
    for (const [field, value] of fields) key += `(${field.length}:${field}${keyOf(value)})`;
  return key;
}

/** What a bare name is for a new entity: its data ID, else the one attribute that it requires. */
export function namingAttribute({ dataId, attributes }: Trait): TraitAttribute | undefined {
  const required = attributes.filter((each) => each.required && each.oneOf?.length !== 1);
  const [only, other] = dataId.length > 0 ? dataId : required;
  return other ? undefined : only;
}

/** The same for two references that would make the same entity. */
function identityOf(
  { id, dataId }: Trait,
  values: ReadonlyMap<string, Value>,
  links: ReadonlyMap<TraitRelation, string>,
): string {
  const textOf = (name: string) => tidy(cellText(values.get(name) ?? ''));
  const partOf = ({ name, ignoreCase }: TraitAttribute) =>
    ignoreCase ? textOf(name).toLowerCase() : textOf(name);
  if (dataId.length > 0) return JSON.stringify([id, dataId.map(partOf)]);
  const related = Array.from(links, ([{ identifier }, ciid]) => identifier + ciid).sort();
  return JSON.stringify([
    id,
    [...values.keys()].sort().map((name) => [name, textOf(name)]),
    related,
  ]);
}

const valueOf = (attribute: TraitAttribute, text: string): Value =>
  requireValidValue(
    attribute,
    fromStrings(attribute.type ?? 'text', attribute.isArray ?? false, [text]),
  );

/** A text that the attribute would not take matches nothing. */
function tryValue(attribute: TraitAttribute, text: string): Value | undefined {
  try {
    return valueOf(attribute, text);
  } catch (error) {
    if (error instanceof Refusal) return undefined;
    throw error;
  }
}
