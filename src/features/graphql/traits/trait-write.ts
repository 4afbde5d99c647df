import type { TraitAttribute } from '../../../domain/definitions/types.js';
import type { EntityInput } from '../../../domain/entities/input.js';
import { EntityWriter } from '../../../domain/entities/writer.js';
import { nameAttribute } from '../../../domain/ids.js';
import { canonicalJson } from '../../../domain/json.js';
import { Refusal, quote } from '../../../domain/refusal.js';
import { checkOf } from '../../../domain/traits/constraints.js';
import { sameEntry } from '../../../domain/values/compare.js';
import { fromPlain } from '../../../domain/values/convert.js';
import type { Value } from '../../../domain/values/value.js';
import { type Work, forEach } from '../../../domain/work.js';
import { setUnlessSupplied, unset } from '../../../domain/writes/minimal-writes.js';
import type { Maybe, Session } from '../session.js';
import { asPutBack } from './attribute-values.js';
import { EntityNode } from './entity.js';
import { type ExposedTrait, expose } from './exposed.js';

export interface Target {
  readonly layers: readonly string[];
  readonly writeLayer: string;
}

/** One mutation field of a trait: an `EntityWriter`, and the endings that omnikeeper gives a write. */
export class TraitWrite {
  private constructor(
    readonly session: Session,
    readonly exposed: ExposedTrait,
    readonly writer: EntityWriter,
  ) {}

  static *open(
    session: Session,
    exposed: ExposedTrait,
    { layers, writeLayer }: Target,
  ): Work<TraitWrite> {
    const { id } = exposed.trait;
    const writer = yield* EntityWriter.open(session.draft, { trait: id, layers, writeLayer });
    const { trait } = writer.entities;
    if (trait === exposed.trait) return new TraitWrite(session, exposed, writer);
    // Some trait was saved since the schema was built, and the input may not fit this one any more.
    if (canonicalJson(trait) !== canonicalJson(exposed.trait)) {
      const detail = `The trait ${quote(id)} has changed since this request began. Write its entities in a request of their own.`;
      throw new Refusal('conflict', 'trait.changed', detail);
    }
    return new TraitWrite(session, expose(trait, exposed.hints), writer);
  }

  /** The input as it is to be written. Like omnikeeper, it stores a value that breaks a constraint. */
  prepare(ci: string, given: EntityInput): EntityInput {
    const input = this.keepingTypes(ci, given);
    for (const [attribute, value] of input.attributes) {
      const reason = value === null ? undefined : checkOf(attribute)(value);
      if (!reason) continue;
      const outcome = attribute.required ? 'the CI lacks the trait' : 'reads as null';
      this.session.draft.warn({
        code: 'value.breaks-constraint',
        message: `${quote(attribute.identifier)} ${reason}. It is stored, but ${outcome}.`,
        ci,
        attribute: attribute.name,
      });
    }
    return input;
  }

  /** An attribute without a type is read as a String. Putting that back must not make it a text. */
  private keepingTypes(ciid: string, input: EntityInput): EntityInput {
    const { entities, lens } = this.writer;
    const row = lens.snapshot.rowOf(ciid);
    if (row === undefined) return input;
    let attributes: Map<TraitAttribute, Value | null> | undefined;
    for (const [attribute, given] of input.attributes) {
      if (attribute.type || given === null) continue;
      const held = entities.reader(attribute)(row);
      if (held !== undefined && sameEntry(asPutBack(attribute, held), given))
        (attributes ??= new Map(input.attributes)).set(attribute, held);
    }
    return attributes ? { ...input, attributes } : input;
  }

  /** Patches one CI, which must have the trait afterwards. */
  *patch(ciid: string, input: EntityInput, ciName?: Maybe<string>): Work<EntityNode | null> {
    const { writer } = this;
    const isNamed = typeof ciName === 'string';
    const attributes = [...this.prepare(ciid, input).attributes].filter(
      ([{ name }]) => !isNamed || name !== nameAttribute,
    );
    writer.write(ciid, { ...input, attributes: new Map(attributes) }, 'patch', 'input');
    if (isNamed)
      writer.add(
        setUnlessSupplied(writer.lens, writer.layer, ciid, nameAttribute, fromPlain(ciName)),
      );
    return EntityNode.of(yield* writer.finish(), ciid);
  }

  /** Removes the entities and their names. True unless other layers keep one alive. */
  *remove(ciids: readonly string[]): Work<boolean> {
    const { writer } = this;
    yield* forEach(ciids, (ciid) => {
      writer.remove(ciid);
      writer.add(unset(writer.lens, writer.layer, ciid, nameAttribute));
    });
    const after = yield* writer.finish();
    return ciids.every((ciid) => !EntityNode.of(after, ciid));
  }
}
