import type { TraitRelation } from '../definitions/types.js';
import type { Event } from '../events.js';
import type { Lens } from '../layers/lens.js';
import { ensure } from '../maps.js';
import { Refusal, quote } from '../refusal.js';
import { type Row, relationEvent } from '../snapshot/snapshot.js';
import { countFailure } from '../traits/constraints.js';
import type { Trait } from '../traits/trait.js';
import { type Work, forEach, mayPause } from '../work.js';
import type { Draft } from '../writes/draft.js';
import { warnIfRelationRemains } from '../writes/hidden.js';
import { relateUnlessSupplied } from '../writes/minimal-writes.js';
import { entitiesOf } from './entities.js';
import { type Reference, describeReference, isParentRelation } from './references.js';
import { type Ends, dropRelation, endsOf, supplierOf } from './relation-edits.js';
import { Resolver } from './resolver.js';

/** What a write says of one relation of one CI. */
export interface LinkEdit {
  readonly ciid: string;
  readonly relation: TraitRelation;
  readonly layer: string;
  readonly targets: readonly Reference[];
  /** Stands in place of `targets` if it matches, as a name that holds a comma does in place of a list. */
  readonly preferred?: Reference;
  /** Stands in place of the one target if that matches nothing. */
  readonly fallback?: Reference;
  /** `first` replaces only the related CI that a grid's cell shows. With `none` the cell is as it was. */
  readonly replaces: 'all' | 'first' | 'none';
}

export interface LinkListener<E> {
  refused(edit: E, error: unknown): void;
  changed?(edit: E, before: readonly string[]): void;
}

/** A relation of the target that the written CI has too, as a rack and a device each have a site. */
interface Shared {
  readonly theirs: TraitRelation;
  readonly ours: TraitRelation;
}

type Answers = Map<string, readonly string[]>;

const newMap = <T>() => new Map<string, T>();
const none: readonly never[] = [];

/** Turns links by name into events. It runs after the attributes are emitted, so it finds targets that the same write makes. */
export class Linker<E extends LinkEdit> {
  /** Those that make new targets. */
  private readonly creations: readonly Event[];
  readonly links: Event[] = [];
  readonly created: Resolver['created'];
  private readonly resolver: Resolver;
  private readonly shared = new Map<TraitRelation, readonly Shared[]>();
  private readonly answers = new Map<TraitRelation, Map<string, Answers>>();
  private readonly dropped: Ends[] = [];
  private readonly warned = new Set<string>();
  /** The related CIs that the edits of the current CI have left, and whether they differ from before. */
  private readonly outcomes = new Map<
    TraitRelation,
    { ciids: readonly string[]; isNew: boolean }
  >();

  constructor(
    private readonly draft: Draft,
    private readonly lens: Lens,
    private readonly trait: Trait | undefined,
    private readonly listener: LinkListener<E>,
    private readonly createsRelated = false,
  ) {
    this.resolver = new Resolver(lens);
    this.creations = this.resolver.events;
    this.created = this.resolver.created;
  }

  /** The edits of one CI must follow each other. */
  *decide(edits: readonly E[]): Work<void> {
    const ranks = new Map<TraitRelation, number>();
    for (const { relation } of edits)
      if (!ranks.has(relation)) ranks.set(relation, this.rankOf(relation));
    const byRank = (a: E, b: E) => (ranks.get(a.relation) ?? 0) - (ranks.get(b.relation) ?? 0);
    const isRanked = [...ranks.values()].some(Boolean);
    for (let start = 0, end = 0, count = 0; start < edits.length; start = end) {
      const { ciid } = edits[start] as E;
      while (edits[end]?.ciid === ciid) end++;
      const ofCi = edits.slice(start, end);
      const row = this.lens.snapshot.rowOf(ciid);
      const isNew = this.draft.base.rowOf(ciid) === undefined;
      for (const edit of isRanked ? ofCi.sort(byRank) : ofCi) {
        try {
          const present = this.present(row, edit.relation);
          const answers = this.answersFor(edit, row);
          const { text = '' } = edit.targets[0] ?? {};
          let wanted = answers?.get(text);
          if (!wanted) {
            wanted = yield* this.wanted(edit, row, present);
            // Where several match, the choice depends on the row.
            const matches =
              answers &&
              (yield* this.resolver.find(edit.relation, this.scoped(edit, row, { text })));
            if (matches?.length === 1) answers?.set(text, matches);
          }
          this.apply(edit, present, wanted ?? present, isNew);
        } catch (error) {
          this.listener.refused(edit, error);
        }
        if (mayPause(count++)) yield;
      }
      this.outcomes.clear();
    }
  }

  /** Emits all. Gives the lens on which to check the outcome, and the events that it has taken in. */
  *emit(): Work<{ after: Lens; events: readonly Event[] }> {
    const { draft, lens, links } = this;
    draft.emit(this.creations);
    const unlinked = yield* draft.lens(lens.layers);
    draft.emit(links);
    const predicates = new Set([...this.shared.keys()].map((each) => each.predicate));
    const isRequired = ({ relations, dataId, id }: Trait) =>
      (dataId.length > 0 || id === this.trait?.id) &&
      relations.some(({ min, predicate }) => min && predicates.has(predicate));
    const limited = this.limitedInverses();
    // Laying many relations over the snapshot is dear, and mostly no check would look at them.
    const isNeeded =
      this.dropped.length + limited.length + lens.plan.stages.length > 0 ||
      [...lens.definitions.traits()].some(isRequired);
    if (!isNeeded) return { after: unlinked, events: this.creations };
    const after = yield* draft.lens(lens.layers);
    yield* forEach(this.dropped, (ends) => warnIfRelationRemains(draft, after, ...ends));
    for (const inverse of limited) yield* this.warnOfOverfull(after, inverse);
    return { after, events: this.creations.concat(links) };
  }

  /** The usual case of a large file is one name, which an earlier row had too, in the same scope. */
  private answersFor(edit: E, row: Row | undefined): Map<string, readonly string[]> | undefined {
    const { targets, relation, replaces } = edit;
    if (replaces !== 'all' || targets.length !== 1 || targets[0]?.fields) return undefined;
    let scope = '';
    for (const { theirs, ours } of this.sharedBy(relation)) {
      if (!isParentRelation(theirs)) continue;
      const ciids = this.outcomes.get(ours)?.ciids ?? this.present(row, ours);
      scope += ciids.length === 1 ? ciids[0] : '-';
    }
    return ensure(
      ensure(this.answers, relation, newMap<Answers>),
      scope,
      newMap<readonly string[]>,
    );
  }

  /** Undefined leaves the relation as it is. */
  private *wanted(
    edit: E,
    row: Row | undefined,
    present: readonly string[],
  ): Work<readonly string[] | undefined> {
    const { resolver } = this;
    const { relation, targets, preferred, fallback, replaces, layer } = edit;
    const find = (reference: Reference) =>
      resolver.find(relation, this.scoped(edit, row, reference));
    if (replaces === 'none') {
      // A device that moves to another site is in that site's rack of the same name, if there is one.
      const hasMoved = this.sharedBy(relation).some(
        ({ theirs, ours }) => isParentRelation(theirs) && this.outcomes.get(ours)?.isNew,
      );
      const [only] = targets;
      if (!hasMoved || !only || present.length !== 1) return undefined;
      if (!this.createsRelated && (yield* find(only)).length !== 1) return undefined;
    }
    let references = targets;
    if (preferred && (yield* find(preferred)).length > 0) references = [preferred];
    if (fallback && targets[0] && (yield* find(targets[0])).length === 0) references = [fallback];
    const wanted = new Set(replaces === 'first' ? present.slice(1) : none);
    for (const reference of references) {
      const matches = yield* find(reference);
      const linked = matches.length > 1 ? matches.filter((each) => present.includes(each)) : none;
      const narrowed =
        matches.length > 1
          ? yield* resolver.find(relation, this.scoped(edit, row, reference, true))
          : none;
      const settled = narrowed.length === 1 ? narrowed : linked;
      const createIn = this.createsRelated ? layer : undefined;
      if (settled.length > 0) for (const each of settled) wanted.add(each);
      else wanted.add(yield* resolver.one(relation, this.scoped(edit, row, reference), createIn));
    }
    return [...wanted];
  }

  private apply(
    edit: E,
    present: readonly string[],
    wanted: readonly string[],
    isNewCi: boolean,
  ): void {
    const { lens, links } = this;
    const { ciid, relation, layer } = edit;
    const held = present.length > 8 ? new Set(present) : undefined;
    const added =
      present.length === 0
        ? wanted
        : wanted.filter((each) => !(held?.has(each) ?? present.includes(each)));
    if (added.includes(ciid))
      throw new Refusal('invalid', 'relation.to-itself', 'A CI cannot be related to itself.');
    if (wanted.some(this.isRetired)) {
      const refused = new Set(wanted.filter(this.isRetired));
      const linked = new Set(present);
      for (const each of refused) {
        this.warnOfRetired(edit, each, linked.has(each));
        if (linked.has(each)) refused.delete(each);
      }
      // An archived or deleted CI takes no new relations, and the earlier ones are better than none.
      const others = wanted.filter((each) => !refused.has(each));
      if (refused.size > 0)
        return this.apply(edit, present, others.length > 0 ? others : present, isNewCi);
    }
    const count = links.length;
    let remaining = wanted.length;
    const kept = present.length > 0 && new Set(wanted);
    for (const other of present) {
      if (kept && kept.has(other)) continue;
      const ends = endsOf(ciid, relation, other);
      const event = dropRelation(lens, layer, ends, relation.max === 1 && wanted.length > 0);
      const others = lens.layers.slice(
        0,
        event?.type === 'RelationMasked' ? lens.layers.indexOf(layer) : undefined,
      );
      if (
        supplierOf(
          lens,
          others.filter((each) => each !== layer),
          ends,
        ) !== undefined
      ) {
        remaining++;
        this.dropped.push(ends);
      }
      if (event) links.push(event);
    }
    for (const other of added) {
      const [from, predicate, to] = endsOf(ciid, relation, other);
      const event = isNewCi
        ? relationEvent(layer, from, predicate, to, true)
        : relateUnlessSupplied(lens, layer, from, predicate, to);
      if (event) links.push(event);
    }
    if (added.length > 0 && remaining > (relation.max ?? remaining)) {
      const cause =
        remaining > wanted.length
          ? ' Another layer holds the others: write to a layer above it, or mask them.'
          : '';
      const named = edit.targets
        .slice(0, 5)
        .map((each) => describeReference(each, lens))
        .join(', ');
      const detail = `With ${named}, the relation ${quote(relation.identifier)} ${countFailure(relation, remaining)}.${cause}`;
      throw new Refusal('invalid', 'entity.lacks-trait', detail);
    }
    const isNew = links.length > count;
    this.outcomes.set(relation, { ciids: wanted, isNew });
    if (isNew) this.listener.changed?.(edit, present);
  }

  private readonly isRetired = (ciid: string): boolean => {
    const { base } = this.draft;
    const row = base.rowOf(ciid);
    return row !== undefined && base.status(row) !== 'normal';
  };

  private warnOfRetired({ ciid: ci, relation }: E, related: string, isLinked: boolean): void {
    const { lens } = this;
    const row = lens.snapshot.rowOf(related);
    if (row === undefined || this.warned.has(ci + related)) return;
    this.warned.add(ci + related);
    const status = lens.snapshot.status(row);
    const outcome = isLinked
      ? 'The link stays.'
      : 'It takes no new relations, so the link is left out. Restore it, and write again.';
    const message = `${quote(relation.identifier)} of the CI ${ci} names ${quote(lens.name(row) ?? related)}, which is ${status}. ${outcome}`;
    const [from, predicate, to] = endsOf(ci, relation, related);
    this.draft.warn({ code: 'relation.inactive-ci', message, ci: related, from, predicate, to });
  }

  /** Where two relations share a predicate, each has only the CIs of its own hints. */
  private present(row: Row | undefined, relation: TraitRelation): readonly string[] {
    const { lens, trait } = this;
    const { direction, predicate } = relation;
    let rows = row === undefined ? [] : lens.related(row, direction, predicate);
    if (rows.length === 0) return none;
    const hinted = this.resolver.hinted(relation);
    const hasTwin = trait?.relations.some(
      (each) => each !== relation && each.predicate === predicate && each.direction === direction,
    );
    if (hasTwin && hinted.length > 0)
      rows = rows.filter((other) => hinted.some((each) => entitiesOf(lens, each).has(other)));
    return rows.map((other) => lens.snapshot.ciidOf(other));
  }

  /** Adds the row's own site to the name of a rack: always if a rack must have one, else to break a tie. */
  private scoped(
    { relation }: E,
    row: Row | undefined,
    reference: Reference,
    isTie = false,
  ): Reference {
    let scoped = reference;
    for (const { theirs, ours } of this.sharedBy(relation)) {
      const { text, fields = none } = scoped;
      if (
        !(isTie || isParentRelation(theirs)) ||
        fields.some(([field]) => field === theirs.identifier)
      )
        continue;
      const ciids = this.outcomes.get(ours)?.ciids ?? this.present(row, ours);
      if (ciids.length === 1)
        scoped = { text, fields: [...fields, [theirs.identifier, { ciid: ciids[0] }]] };
    }
    return scoped;
  }

  private sharedBy(relation: TraitRelation): readonly Shared[] {
    let shared = this.shared.get(relation);
    if (shared) return shared;
    const [target, other] = this.resolver.hinted(relation);
    shared = (target && !other ? target.relations : []).flatMap((theirs) => {
      const alike = (this.trait?.relations ?? []).filter(
        (ours) =>
          ours !== relation &&
          ours.direction === theirs.direction &&
          ours.traitHints?.some((id) => id !== target?.id && theirs.traitHints?.includes(id)),
      );
      const ours =
        alike.length === 1
          ? alike[0]
          : alike.find(({ identifier }) => identifier === theirs.identifier);
      return ours && theirs.max === 1 ? { theirs, ours } : [];
    });
    this.shared.set(relation, shared);
    return shared;
  }

  /** A site comes before the racks that are looked for in it. */
  private rankOf(relation: TraitRelation, reached = new Set([relation])): number {
    for (const each of reached) for (const { ours } of this.sharedBy(each)) reached.add(ours);
    return reached.size - 1;
  }

  /** The relations of targets that have a `max`, and to which these links add. */
  private limitedInverses(): TraitRelation[] {
    if (this.links.length === 0) return [];
    return [...this.shared.keys()].flatMap((relation) =>
      this.resolver
        .hinted(relation)
        .flatMap(({ relations }) =>
          relations.filter(
            ({ predicate, direction, max }) =>
              max !== undefined &&
              predicate === relation.predicate &&
              direction !== relation.direction,
          ),
        ),
    );
  }

  private *warnOfOverfull(after: Lens, inverse: TraitRelation): Work<void> {
    const { direction, predicate, identifier, max = Infinity } = inverse;
    const seen = new Set<string>();
    yield* forEach(this.links, (event) => {
      if (event.type !== 'RelationAdded' || event.predicate !== predicate) return;
      const ci = direction === 'out' ? event.from : event.to;
      if (seen.has(ci)) return;
      seen.add(ci);
      const row = after.snapshot.rowOf(ci);
      const count =
        row === undefined ? 0 : after.relatedInAnyOrder(row, direction, predicate).length;
      const message = `${quote(identifier)} of the CI ${ci} now ${countFailure(inverse, count)}. Take it out of the others.`;
      if (count > max) this.draft.warn({ code: 'relation.too-many', message, ci, predicate });
    });
  }
}
