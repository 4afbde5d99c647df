import { Field } from '../../../platform/fields.js';
import { Identified, type Resource } from './resource.js';

export class PredicateBody extends Identified {
  @Field('How it reads from its start, such as "runs on".', { type: 'string', required: true })
  readonly wordingFrom!: string;

  @Field('How it reads from its end, such as "runs".', { type: 'string', required: true })
  readonly wordingTo!: string;
}

export const predicates: Resource<PredicateBody> = {
  kind: 'predicate',
  path: 'predicates',
  body: PredicateBody,
};
