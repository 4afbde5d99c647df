import { likenessRules } from '../../domain/quality/likeness.js';
import { cisInVerdict } from '../../domain/quality/merge-cis.js';
import { LabelField, ReceiptBody } from '../../http/bodies.js';
import { ListQuery, ReadQuery } from '../../http/queries.js';
import { Field } from '../../platform/fields.js';

const TraitField = Field('Checks only the entities and the attributes of this trait.', {
  type: 'string',
});
const text = (description: string) => Field(description, { type: 'string', required: true });
const count = (description: string) => Field(description, { type: 'integer', required: true });

export class QualityQuery extends ReadQuery {
  @TraitField
  readonly trait?: string;
}

export class QualityListQuery extends ListQuery {
  @TraitField
  readonly trait?: string;
}

export class QualityBody {
  @count('Attributes of CIs about which layers disagree.')
  readonly conflicts!: number;

  @count('Groups of CIs that may be one thing.')
  readonly duplicates!: number;

  @count('CIs that a source has not reported for its staleAfter, once for each such source.')
  readonly stale!: number;

  @count('Values that a trait cannot read.')
  readonly invalid!: number;
}

class FindingBody {
  @text('The CI.')
  readonly ciid!: string;

  @LabelField
  readonly label!: string | null;
}

class LayerValueBody {
  @text('The layer.')
  readonly layer!: string;

  @Field('What it stores.', { type: 'any', required: true, nullable: true })
  readonly value!: unknown;
}

export class QualityConflictBody extends FindingBody {
  @text('The attribute.')
  readonly name!: string;

  @Field('In the order of the layerset.', { type: LayerValueBody, list: true, required: true })
  readonly values!: readonly LayerValueBody[];
}

export class DuplicateBody {
  @Field(`The CIs, in order. At most ${cisInVerdict} are listed.`, {
    type: 'string',
    list: true,
    required: true,
  })
  readonly ciids!: readonly string[];

  @Field('For each of them its __name, else a data ID, else its CIID.', {
    type: 'string',
    list: true,
    required: true,
  })
  readonly labels!: readonly string[];

  @Field('The first of their names or data IDs, or null.', {
    type: 'string',
    required: true,
    nullable: true,
  })
  readonly label!: string | null;

  @count('How many CIs there are.')
  readonly count!: number;

  @Field('The first way in which they are alike.', {
    type: 'string',
    required: true,
    oneOf: likenessRules,
  })
  readonly rule!: string;

  @text('A sentence for each way.')
  readonly reason!: string;
}

export class StaleBody extends FindingBody {
  @text('The source that no longer reports it.')
  readonly source!: string;

  @text("That source's layer.")
  readonly layer!: string;

  @text('When it last did.')
  readonly lastSeen!: string;
}

export class InvalidValueBody extends FindingBody {
  @text('The trait that cannot read the value.')
  readonly trait!: string;

  @text('The field of that trait.')
  readonly identifier!: string;

  @text('The attribute.')
  readonly name!: string;

  @Field('What the layerset gives for it.', { type: 'any', required: true, nullable: true })
  readonly value!: unknown;

  @text('What is wrong with it.')
  readonly reason!: string;
}

const ciids = { type: 'string', list: true, required: true, maxItems: cisInVerdict } as const;

export class MergeCisBody {
  @Field('The CIs that become this one. In a clash this one wins, and then the first of them.', {
    ...ciids,
    minItems: 1,
  })
  readonly from!: readonly string[];
}

export class MergeCisReceiptBody extends ReceiptBody {
  @text('The CI that stays.')
  readonly ciid!: string;

  @Field('The CIIDs that now lead to it, without those that did before.', ciids)
  readonly merged!: readonly string[];
}

export class DismissalBody {
  @Field('CIs of which no two are the same.', { ...ciids, minItems: 2 })
  readonly ciids!: readonly string[];
}
