// What the traits of a CI say of its attributes and relations.
import { ownTraits } from '../core/estate.js';
import { shortId } from '../core/format.js';
import type { Ci, TraitAttribute, TraitRelation } from '../core/types.js';

export type Declared<T> = T & { readonly trait: string };

const traitsOf = (ci: Ci) => ownTraits.value.filter(({ id }) => ci.traits.includes(id));

export const declaredAttributes = (ci: Ci): Declared<TraitAttribute>[] =>
  traitsOf(ci).flatMap(({ id, flattened }) =>
    flattened.attributes.map((each) => ({ ...each, trait: id })),
  );

export const declaredRelations = (ci: Ci): Declared<TraitRelation>[] =>
  traitsOf(ci).flatMap(({ id, flattened }) =>
    flattened.relations.map((each) => ({ ...each, trait: id })),
  );

export const labelOf = ({ label, ciid }: Pick<Ci, 'label' | 'ciid'>): string =>
  label ?? shortId(ciid);
