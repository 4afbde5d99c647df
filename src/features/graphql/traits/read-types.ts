import { type Entities, entitiesOf } from '../../../domain/entities/entities.js';
import { dataIdIn } from '../../../domain/entities/input.js';
import { type RowTest, compileFilter } from '../../../domain/filters/evaluate.js';
import { type Filter, allOf } from '../../../domain/filters/filter.js';
import { traitScope } from '../../../domain/filters/scope.js';
import type { Lens } from '../../../domain/layers/lens.js';
import { arrange, matchingRows, select } from '../../../domain/scan/planner.js';
import type { Work } from '../../../domain/work.js';
import { required } from '../arguments.js';
import { Ci } from '../cis/ci.js';
import { latestChange } from '../history/latest.js';
import { type ListArguments, type ListOptions, listArguments, readListOptions } from '../paging.js';
import {
  type ObjectField,
  type ObjectType,
  type Resolvers,
  byDataIdIsDeprecated,
  field,
  placeholder,
} from '../schema/parts.js';
import type { Maybe } from '../session.js';
import { graphqlType, showValue } from './attribute-values.js';
import { EntityNode, relatedCis } from './entity.js';
import type { ExposedTrait, Hint } from './exposed.js';
import { type FilterInput, readFilter } from './filters.js';
import { type EntityFields, readPatch } from './inputs.js';

type Search = ListArguments & { readonly filter?: Maybe<FilterInput> };

export const entityQueries: Resolvers = {
  traitEntities: (_root, { layers, at }: { layers: string[]; at?: Maybe<string> }, session) =>
    session.lens(layers, at, 'at'),
};

/** The two types that have a field for each trait. */
export function traitIndexTypes(
  exposed: readonly ExposedTrait[],
  leftOut: readonly string[],
): ObjectType[] {
  const roots = exposed.map(({ name, suffix, trait }) =>
    field(name, `: TERoot_${suffix}`, (lens: Lens) => entitiesOf(lens, trait.id)),
  );
  const ofCi = exposed.map(({ name, suffix, trait }) =>
    field(name, `: TEWrapper_${suffix}`, ({ lens, id }: Ci) => {
      // An earlier field of the same mutation may have removed the trait.
      const current = lens.definitions.trait(trait.id);
      return current && EntityNode.of(entitiesOf(lens, current), id);
    }),
  );
  return [
    {
      name: 'TraitEntitiesType',
      description:
        leftOut.length > 0
          ? `These traits have no name of their own here, and are served by REST only: ${leftOut.join(', ')}.`
          : undefined,
      fields: roots.some(({ name }) => name === placeholder.name) ? roots : [placeholder, ...roots],
    },
    { name: 'MergedCI2TraitEntityWrapper', fields: ofCi },
  ];
}

export function readTypesOf(exposed: ExposedTrait): ObjectType[] {
  const { suffix } = exposed;
  const members = entityFields(exposed);
  return [
    { name: `TERoot_${suffix}`, fields: rootFields(exposed) },
    {
      name: `TEWrapper_${suffix}`,
      fields: [
        field('ciid', ': Guid', (node: EntityNode) => node.ciid),
        field('ci', ': MergedCIType', (node: EntityNode) => new Ci(node.entities.lens, node.ciid)),
        field('entity', `: TE_${suffix}`, (node: EntityNode) => node),
        field('latestChange', ': ChangesetType', (node: EntityNode, _args, session) =>
          latestChange(session, node.entities, node.ciid),
        ),
      ],
    },
    { name: `TE_${suffix}`, fields: members.length > 0 ? members : [placeholder] },
  ];
}

function rootFields(exposed: ExposedTrait): ObjectField[] {
  const { suffix, hasDataId } = exposed;
  const [wrapper, filterType] = [`TEWrapper_${suffix}`, `TE_filter_Input_${suffix}`];
  function* list(entities: Entities, args: Search): Work<EntityNode[]> {
    const { lens, trait } = entities;
    const { filter, sort, window } = readSearch(exposed, entities, args);
    const { rows } = yield* select(lens, { trait: trait.id, filter }, sort, window);
    return rows.map((row) => new EntityNode(entities, row));
  }
  function* first(entities: Entities, args: Search): Work<EntityNode | undefined> {
    if (!args.pql) required(args.filter, 'filter');
    return (yield* list(entities, { ...args, limit: 1 }))[0];
  }
  function* count(entities: Entities, args: Search): Work<number> {
    const { filter } = readSearch(exposed, entities, args);
    return (yield* matchingRows(entities.lens, { trait: entities.trait.id, filter })).length;
  }
  function* byDataId(entities: Entities, { id }: { id: EntityFields }): Work<EntityNode | null> {
    const dataId = dataIdIn(exposed.trait, readPatch(exposed, id, 'id')) ?? [];
    const row = (yield* entities.carriers())(dataId).find(entities.has);
    return row === undefined ? null : new EntityNode(entities, row);
  }
  return [
    field('all', `(${listArguments}): [${wrapper}]`, list),
    field('filtered', `(filter: ${filterType}! ${listArguments}): [${wrapper}]`, list),
    field(
      'filteredSingle',
      `(filter: ${filterType}, pql: String, sort: String): ${wrapper}`,
      first,
    ),
    field('count', `(filter: ${filterType}, pql: String): Int!`, count),
    field('byCIID', `(ciid: Guid!): ${wrapper}`, (entities: Entities, { ciid }: { ciid: string }) =>
      EntityNode.of(entities, ciid),
    ),
    ...(hasDataId
      ? [
          field(
            'byDataID',
            `(id: TE_ID_Input_${suffix}!): ${wrapper} ${byDataIdIsDeprecated}`,
            byDataId,
          ),
        ]
      : []),
    field('latestChangeAll', ': ChangesetType', (entities: Entities, _args, session) =>
      latestChange(session, entities),
    ),
  ];
}

function entityFields({ attributes, relations, hints }: ExposedTrait): ObjectField[] {
  return [
    ...Array.from(attributes, ([name, attribute]) =>
      field(
        name,
        `: ${graphqlType(attribute, attribute.required)}`,
        ({ entities, row }: EntityNode) => {
          const value = entities.reader(attribute)(row);
          return value === undefined ? null : showValue(attribute, value);
        },
      ),
    ),
    ...Array.from(relations, ([name, relation]) =>
      field(name, ': [RelatedCIType]', (node: EntityNode) => relatedCis(node, relation)),
    ),
    ...Array.from(hints, ([name, hint]) => hintedField(name, hint)),
  ];
}

function hintedField(name: string, { relation, target }: Hint): ObjectField {
  const { suffix } = target;
  // The field is resolved for each entity of a list, always with the same object of arguments.
  const prepared = new WeakMap<Search, ListOptions & { hinted: Entities; passes: RowTest }>();
  const prepare = (lens: Lens, args: Search) => {
    const hinted = entitiesOf(lens, target.trait.id);
    const search = readSearch(target, hinted, args);
    const made = { ...search, hinted, passes: compileFilter(search.filter, lens) };
    prepared.set(args, made);
    return made;
  };
  return field(
    name,
    `(filter: TE_filter_Input_${suffix} ${listArguments}): [TEWrapper_${suffix}]`,
    function* ({ entities, row }: EntityNode, args: Search) {
      const { lens } = entities;
      const known = prepared.get(args);
      const { hinted, passes, sort, window } =
        known?.hinted.lens === lens ? known : prepare(lens, args);
      const related = entities
        .related(row, relation)
        .filter((other) => hinted.has(other) && passes(other));
      const rows =
        sort.length > 0
          ? (yield* arrange(lens, related, sort, window)).rows
          : related.slice(window.offset, window.offset + window.limit);
      return rows.map((other) => new EntityNode(hinted, other));
    },
  );
}

function readSearch(
  exposed: ExposedTrait,
  { lens, trait }: Entities,
  args: Search,
): ListOptions & { filter: Filter } {
  const options = readListOptions(args, traitScope(lens.definitions, trait));
  return { ...options, filter: allOf(readFilter(exposed, args.filter ?? {}), options.pql) };
}
