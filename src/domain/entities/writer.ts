import type { TraitRelation } from '../definitions/types.js';
import type { Event } from '../events.js';
import type { Lens } from '../layers/lens.js';
import { currentCiid } from '../quality/redirects.js';
import { Violations, joinPath, quote, refuse } from '../refusal.js';
import { liveRow } from '../snapshot/snapshot.js';
import { sameEntry } from '../values/compare.js';
import { inFormat } from '../values/formats.js';
import { type Work, forEach, mayPause } from '../work.js';
import type { Draft } from '../writes/draft.js';
import { warnIfRelationRemains, warnIfRemains } from '../writes/hidden.js';
import { relateUnlessSupplied, setUnlessSupplied, unset } from '../writes/minimal-writes.js';
import { type Entities, entitiesOf } from './entities.js';
import type { EntityInput } from './input.js';
import { type LinkEdit, Linker } from './linker.js';
import type { Reference } from './references.js';
import { type Ends, dropRelation, endsOf } from './relation-edits.js';
import { Resolver } from './resolver.js';
import { type Written, requireValidOutcome } from './valid-writes.js';

export interface EntityTarget {
  readonly trait: string;
  readonly layers: readonly string[];
  readonly writeLayer: string;
  /** Makes the related entities that are named and missing. */
  readonly createRelated?: boolean;
}

export type RelationEdit = 'set' | 'add' | 'remove';

type NamedLinks = LinkEdit & { readonly path: string };

/** Gathers writes to entities of one trait, all decided on the same state, and checks the outcome. */
export class EntityWriter {
  readonly lens: Lens;
  private readonly events: Event[] = [];
  private readonly written: (Written & { readonly path: string })[] = [];
  private readonly created = new Set<string>();
  private readonly removed: string[] = [];
  private readonly unsets: [ciid: string, name: string][] = [];
  private readonly unrelated: Ends[] = [];
  private readonly named: NamedLinks[] = [];
  private readonly violations = new Violations();

  private constructor(
    readonly draft: Draft,
    /** As they are before these writes. */
    readonly entities: Entities,
    readonly layer: string,
    private readonly createsRelated = false,
  ) {
    this.lens = entities.lens;
  }

  static *open(
    draft: Draft,
    { trait, layers, writeLayer, createRelated }: EntityTarget,
  ): Work<EntityWriter> {
    draft.requireWritable(writeLayer);
    const lens = yield* draft.lens(layers);
    if (!layers.includes(writeLayer)) {
      const message = `The write layer ${quote(writeLayer)} must be one of the layers: ${layers.join()}.`;
      throw refuse('invalid', 'layer.not-in-layerset', 'writeLayer', message);
    }
    return new EntityWriter(draft, entitiesOf(lens, trait), writeLayer, createRelated);
  }

  /** With `replace`, attributes that the input leaves out are removed. Relations change only if named. */
  write(ciid: string, input: EntityInput, mode: 'patch' | 'replace', path = ''): void {
    this.writeUnchecked(ciid, input, mode, path);
    this.expectTrait(ciid, input.relations.keys(), path);
  }

  /** The same, whether or not the CI has the trait afterwards. */
  writeUnchecked(ciid: string, input: EntityInput, mode: 'patch' | 'replace', path = ''): void {
    const row = this.lens.snapshot.rowOf(ciid);
    const kept = new Set<string>();
    for (const [{ name, format }, value] of input.attributes) {
      if (value === null) continue;
      // Putting back a value that a raw write spelt in another way must change nothing.
      const held = format && row !== undefined ? this.lens.reader(name)(row) : undefined;
      const isHeld = held !== undefined && sameEntry(inFormat(format, held), value);
      this.add(setUnlessSupplied(this.lens, this.layer, ciid, name, isHeld ? held : value));
      kept.add(name);
    }
    for (const attribute of this.entities.trait.attributes) {
      if (row === undefined || kept.has(attribute.name)) continue;
      // Putting back the null that a masked or mistyped value reads as must not remove it.
      const isUnwanted =
        mode === 'patch'
          ? input.attributes.get(attribute) === null
          : this.entities.reader(attribute)(row) !== undefined;
      if (!isUnwanted) continue;
      this.add(unset(this.lens, this.layer, ciid, attribute.name));
      if (input.attributes.has(attribute)) this.unsets.push([ciid, attribute.name]);
    }
    for (const [relation, ciids] of input.relations) {
      this.editRelation(ciid, relation, 'set', ciids, joinPath(path, relation.identifier));
    }
    for (const [relation, targets] of input.references ?? []) {
      const { layer } = this;
      this.named.push({
        ciid,
        relation,
        layer,
        targets,
        replaces: 'all',
        path: joinPath(path, relation.identifier),
      });
    }
  }

  /** The CIIDs of related CIs that exist, for `editRelation`. */
  *resolve(
    relation: TraitRelation,
    references: readonly Reference[],
    path: string,
    edit: RelationEdit,
  ): Work<string[]> {
    const resolver = new Resolver(this.lens);
    const ciids = new Set<string>();
    for (const [index, reference] of references.entries()) {
      try {
        ciids.add(
          yield* resolver.one(
            relation,
            reference,
            this.createsRelated && edit !== 'remove' ? this.layer : undefined,
          ),
        );
      } catch (error) {
        this.violations.absorb(`${path}[${index}]`, error);
      }
      if (mayPause(index)) yield;
    }
    this.violations.refuseIfAny();
    for (const event of resolver.events) this.add(event);
    for (const { ciid } of resolver.created) this.created.add(ciid);
    return [...ciids];
  }

  /** Makes `finish` refuse unless the CI has the trait afterwards. */
  expectTrait(ciid: string, relations: Iterable<TraitRelation> = [], path = ''): void {
    this.written.push({ ciid, path, relations });
  }

  editRelation(
    ciid: string,
    relation: TraitRelation,
    edit: RelationEdit,
    named: readonly string[],
    path = '',
  ): void {
    const { lens, layer } = this;
    const { snapshot } = lens;
    const others = named.map((other) => currentCiid(snapshot, other));
    const ends = (other: string) => endsOf(ciid, relation, other);
    const row = snapshot.rowOf(ciid);
    const wanted = new Set(edit === 'remove' ? [] : others);
    const present = row === undefined || edit !== 'set' ? [] : this.entities.related(row, relation);
    for (const other of edit === 'remove' ? others : present.map((each) => snapshot.ciidOf(each))) {
      if (wanted.has(other)) continue;
      this.add(dropRelation(lens, layer, ends(other), relation.max === 1 && wanted.size > 0));
      this.unrelated.push(ends(other));
    }
    for (const other of wanted) {
      if (other === ciid)
        this.violations.add(
          'invalid',
          'relation.to-itself',
          path,
          'A CI cannot be related to itself.',
        );
      else if (liveRow(snapshot, other) === undefined && !this.created.has(other))
        this.violations.add('invalid', 'relation.unknown-ci', path, `There is no CI ${other}.`);
      else this.add(relateUnlessSupplied(lens, layer, ...ends(other)));
    }
  }

  /** Takes the trait's attributes and relations out of the write layer. It never cascades. */
  remove(ciid: string): void {
    const { trait } = this.entities;
    for (const { name } of trait.attributes) this.add(unset(this.lens, this.layer, ciid, name));
    const named = this.unrelated.length;
    for (const relation of trait.relations) this.editRelation(ciid, relation, 'set', []);
    // An entity that remains draws one warning, not one more for each relation.
    this.unrelated.length = named;
    this.removed.push(ciid);
  }

  /** For a write that goes with the entity's, such as its `__name`. */
  add(event: Event | undefined): void {
    if (event) this.events.push(event);
  }

  /** Emits the writes, refuses an outcome that breaks a rule, and gives the entities as they then are. */
  *finish(): Work<Entities> {
    const { draft, violations, written, lens: before } = this;
    const { trait } = this.entities;
    violations.refuseIfAny();
    draft.emit(this.events);
    const events = this.named.length === 0 ? this.events : this.events.concat(yield* this.link());
    const after = yield* draft.lens(before.layers);
    yield* requireValidOutcome(
      { draft, before, after, events, trait, written },
      {
        add: ({ path }, code, { identifier, reason }) =>
          violations.add('invalid', code, joinPath(path, identifier), reason),
        refuseIfAny: () => violations.refuseIfAny(),
      },
    );
    const entities = entitiesOf(after, trait);
    yield* this.warnOfLeftovers(entities);
    return entities;
  }

  private *link(): Work<readonly Event[]> {
    const { draft, violations } = this;
    const lens = yield* draft.lens(this.lens.layers);
    const refused = ({ path }: NamedLinks, error: unknown) => violations.absorb(path, error);
    const linker = new Linker(draft, lens, this.entities.trait, { refused }, this.createsRelated);
    yield* linker.decide(this.named);
    violations.refuseIfAny();
    return (yield* linker.emit()).events;
  }

  private *warnOfLeftovers({ lens, has }: Entities): Work<void> {
    yield* forEach(this.removed, (ci) => {
      const row = lens.snapshot.rowOf(ci);
      if (row === undefined || !has(row)) return;
      this.draft.warn({
        code: 'entity.remains',
        message: `The entity ${ci} remains, because other layers supply it.`,
        ci,
      });
    });
    yield* forEach(this.unsets, ([ci, name]) => warnIfRemains(this.draft, lens, ci, name));
    yield* forEach(this.unrelated, (ends) => warnIfRelationRemains(this.draft, lens, ...ends));
  }
}
