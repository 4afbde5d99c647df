import type { Direction } from '../../domain/definitions/types.js';
import { entitiesOf } from '../../domain/entities/entities.js';
import { labelOf, marksOf } from '../../domain/entities/labels.js';
import type { Lens } from '../../domain/layers/lens.js';
import { type StackedEntry, attributeStacks, relationStacks } from '../../domain/layers/stacks.js';
import { type Row, ciStatuses } from '../../domain/snapshot/snapshot.js';
import { toPlain } from '../../domain/values/convert.js';
import { MASK, isArrayValue, typeOf } from '../../domain/values/value.js';
import { LabelField } from '../../http/bodies.js';
import { Field } from '../../platform/fields.js';
import { AttributeBody, GeneratorErrorBody, MaskedBody, RelationsBody } from './ci-parts.js';
import { CiSourceBody } from './ci-sources.js';
import { MatchBody } from './matches.js';

export class CiSummaryBody {
  @Field('The CIID.', { type: 'string', required: true })
  readonly ciid!: string;

  @Field('The attribute __name, or null.', { type: 'string', required: true, nullable: true })
  readonly name!: string | null;

  @LabelField
  readonly label!: string | null;

  @Field('Its place in the life cycle.', { type: 'string', oneOf: ciStatuses, required: true })
  readonly status!: string;

  @Field('The traits that it has in the layerset.', { type: 'string', list: true, required: true })
  readonly traits!: string[];

  @Field('In a search with "matches": where its words are.', { type: MatchBody, list: true })
  readonly matches?: MatchBody[];
}

export class CiBody extends CiSummaryBody {
  @Field('By name.', { type: 'object', values: AttributeBody, required: true })
  readonly attributes!: Record<string, object>;

  @Field('By direction.', { type: RelationsBody, required: true })
  readonly relations!: Record<Direction, object[]>;

  @Field('What masks hide. "layer" holds the mask.', { type: MaskedBody, required: true })
  readonly masked!: object;

  @Field('The generators that failed.', { type: GeneratorErrorBody, list: true, required: true })
  readonly generatorErrors!: object[];

  @Field('The sources of the layerset that report it, if any do.', {
    type: CiSourceBody,
    list: true,
  })
  readonly sources?: CiSourceBody[];
}

export function summarizeCi(
  lens: Lens,
  row: Row,
  traits = lens.definitions.traits(),
): CiSummaryBody {
  return {
    ciid: lens.snapshot.ciidOf(row),
    name: lens.name(row),
    label: labelOf(lens, row),
    status: lens.snapshot.status(row),
    traits: traits.filter((trait) => entitiesOf(lens, trait).has(row)).map(({ id }) => id),
  };
}

export function describeCi(lens: Lens, row: Row): CiBody {
  const { stacks, failures } = attributeStacks(lens, row);
  const attributes = (masked: boolean) =>
    Object.fromEntries(
      [...stacks]
        .filter(([, [top]]) => (top.entry === MASK) === masked)
        .map(([name, [top, ...below]]) => [
          name,
          { ...typedEntry(top), hidden: below.map(plainEntry) },
        ]),
    );
  const ends = { out: relationStacks(lens, row, 'out'), in: relationStacks(lens, row, 'in') };
  const relations = (masked: boolean, direction: Direction) =>
    ends[direction]
      .filter(([top]) => (top.link === MASK) === masked)
      .map(([{ predicate, other, layer }]) => ({
        predicate,
        ciid: lens.snapshot.ciidOf(other),
        layer,
        ...marksOf(lens, other),
      }));
  return {
    ...summarizeCi(lens, row),
    attributes: attributes(false),
    relations: { out: relations(false, 'out'), in: relations(false, 'in') },
    masked: {
      attributes: attributes(true),
      relations: { out: relations(true, 'out'), in: relations(true, 'in') },
    },
    generatorErrors: failures.map(({ stage, failure }) => ({
      generator: stage.id,
      layer: stage.layer,
      attribute: stage.name,
      ...failure,
    })),
  };
}

function typedEntry({ entry, ...source }: StackedEntry): object {
  return entry === MASK
    ? source
    : { type: typeOf(entry), isArray: isArrayValue(entry), value: toPlain(entry), ...source };
}

function plainEntry({ entry, layer, generator }: StackedEntry): object {
  return entry === MASK
    ? { layer, value: null, mask: true }
    : { layer, value: toPlain(entry), generator };
}
