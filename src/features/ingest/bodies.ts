import { handlings, ingestLimits } from '../../domain/ingest/document.js';
import { idMethodNames } from '../../domain/ingest/read-method.js';
import { omnikeeperTypes } from '../../domain/values/omnikeeper.js';
import { ReceiptBody } from '../../http/bodies.js';
import { MaxRemovedField, WriteQuery } from '../../http/queries.js';
import { Field } from '../../platform/fields.js';

export class IngestQuery extends WriteQuery {
  @Field('The layers in which candidates are matched. Default: "layers", else the write layer.', {
    type: 'string',
    list: true,
    minItems: 1,
  })
  readonly readLayerIDs?: readonly string[];

  @Field('The layer to replace.', { type: 'string' })
  readonly writeLayerID?: string;

  @Field('Another name for writeLayerID.', { type: 'string' })
  readonly writeLayer?: string;

  @Field('The encoding of the body, such as windows-1250, if it is not detected.', {
    type: 'string',
  })
  readonly encoding?: string;

  @MaxRemovedField
  readonly maxRemoved?: string;
}

class CandidateCountsBody {
  @Field('How many were created.', { type: 'integer', required: true })
  readonly created!: number;

  @Field('How many were matched.', { type: 'integer', required: true })
  readonly matched!: number;

  @Field('How many were merged.', { type: 'integer', required: true })
  readonly merged!: number;

  @Field('How many were dropped.', { type: 'integer', required: true })
  readonly dropped!: number;
}

export class IngestReceiptBody extends ReceiptBody {
  @Field('What became of the candidates.', { type: CandidateCountsBody, required: true })
  readonly candidates!: CandidateCountsBody;
}

// The rest is only shown: `readIngestDocument` checks documents itself.

const HandlingField = (when: string, modes: readonly string[]) =>
  Field(`What to do if ${when}. Default: ${modes[0]}.`, { type: 'string', oneOf: modes });

class IngestValueBody {
  @Field('The type.', {
    type: 'string',
    required: true,
    oneOf: [...Object.values(omnikeeperTypes), 'Mask'],
  })
  readonly type!: string;

  @Field('Whether it is an array. Default: false.', { type: 'boolean' })
  readonly isArray?: boolean;

  @Field('Each element as a text.', { type: 'string', list: true, required: true })
  readonly values!: string[];
}

class IngestAttributeBody {
  @Field('The name of the attribute.', { type: 'string', required: true, example: 'hostname' })
  readonly name!: string;

  @Field('With null, the attribute is skipped.', { type: IngestValueBody })
  readonly value?: IngestValueBody;
}

class CandidateBody {
  @Field('Names the candidate within this document.', { type: 'string', required: true })
  readonly tempID!: string;

  @Field(`How to find its CI. The type is one of ${idMethodNames.join(', ')}.`, {
    type: 'object',
    required: true,
    example: { type: 'ByData', attributes: ['hostname'] },
  })
  readonly idMethod!: object;

  @Field('All that the layer is to hold for the CI.', {
    type: IngestAttributeBody,
    list: true,
    required: true,
  })
  readonly attributes!: IngestAttributeBody[];

  @HandlingField('the tempID was used before', handlings.sameTempIDHandling)
  readonly sameTempIDHandling?: string;

  @HandlingField('an earlier candidate took the first match', handlings.sameTargetCIHandling)
  readonly sameTargetCIHandling?: string;

  @HandlingField('no CI matches', handlings.noFoundTargetCIHandling)
  readonly noFoundTargetCIHandling?: string;
}

class IngestRelationBody {
  @Field('The tempID at which it starts.', { type: 'string', required: true })
  readonly from!: string;

  @Field('Its predicate.', { type: 'string', required: true })
  readonly predicate!: string;

  @Field('The tempID at which it ends.', { type: 'string', required: true })
  readonly to!: string;

  @Field('Hides that relation in the layers below.', { type: 'boolean' })
  readonly mask?: boolean;

  @HandlingField('the relation repeats', handlings.duplicateRelationHandling)
  readonly duplicateRelationHandling?: string;
}

export class IngestBody {
  @Field('The candidates, handled in order.', {
    type: CandidateBody,
    list: true,
    maxItems: ingestLimits.candidates,
    required: true,
  })
  readonly cis!: CandidateBody[];

  @Field('The relations between them.', {
    type: IngestRelationBody,
    list: true,
    maxItems: ingestLimits.relations,
  })
  readonly relations?: IngestRelationBody[];
}
