import {
  type DefinitionNode,
  type GraphQLField,
  type GraphQLObjectType,
  type GraphQLSchema,
  Kind,
  buildASTSchema,
  parse,
} from 'graphql';
import type { Definitions } from '../../../domain/definitions/definitions.js';
import type { Work } from '../../../domain/work.js';
import { effectiveTraitQueries } from '../cis/effective-traits.js';
import { ciMutations } from '../cis/mutations.js';
import { ciQueries } from '../cis/search.js';
import { ciVersionFields } from '../history/ci-version.js';
import { diffQueries } from '../history/diffing.js';
import { changesetQueries } from '../history/queries.js';
import { statisticsQueries } from '../history/statistics.js';
import { manageMutations } from '../manage/mutations.js';
import { manageQueries, roleFields } from '../manage/queries.js';
import { exposeTraits } from '../traits/exposed.js';
import { inputTypesOf } from '../traits/input-types.js';
import { mutationsOf } from '../traits/mutation-fields.js';
import { entityQueries, readTypesOf, traitIndexTypes } from '../traits/read-types.js';
import { deprecatedDirective } from './introspection.js';
import type { ObjectType, Resolvers } from './parts.js';
import { scalars } from './scalars.js';
import { staticTypes } from './static-types.js';

const queryRoot = 'GraphQLQueryRoot';
const mutationRoot = 'GraphQLMutation';

/** The schema for the traits of these definitions, with its resolvers. */
export function* buildSchema(definitions: Definitions): Work<GraphQLSchema> {
  const nodes: DefinitionNode[] = [];
  const resolvers: [type: string, fields: Resolvers][] = [
    [
      queryRoot,
      {
        ...entityQueries,
        ...ciQueries,
        ...effectiveTraitQueries,
        ...changesetQueries,
        ...diffQueries,
        ...statisticsQueries,
        ...manageQueries,
      },
    ],
    [mutationRoot, { ...ciMutations, ...manageMutations }],
    ['MergedCIType', ciVersionFields],
    ['AuthRoleType', roleFields],
  ];
  const addText = (text: string) => nodes.push(...parse(text, { noLocation: true }).definitions);
  const addType = ({ name, description, fields }: ObjectType, keyword = 'type') => {
    const lines = fields.map((field) => `${field.name}${field.signature}`);
    addText(
      `${description ? JSON.stringify(description) : ''} ${keyword} ${name} { ${lines.join('\n')} }`,
    );
    resolvers.push([name, Object.fromEntries(fields.map((field) => [field.name, field.resolve]))]);
  };

  addText(deprecatedDirective);
  addText(staticTypes);
  const { exposed, leftOut } = exposeTraits(definitions);
  for (const type of traitIndexTypes(exposed, leftOut)) addType(type);
  const mutationNames = new Set<string>();
  for (const trait of exposed) {
    for (const type of readTypesOf(trait)) addType(type);
    addText(inputTypesOf(trait));
    // The relation "c" of "a_b" and the relation "b_c" of "a" ask for the same names.
    const fields = mutationsOf(trait).filter(({ name }) => !mutationNames.has(name));
    for (const { name } of fields) mutationNames.add(name);
    addType({ name: mutationRoot, fields }, 'extend type');
    yield;
  }

  const schema = buildASTSchema({ kind: Kind.DOCUMENT, definitions: nodes }, { assumeValid: true });
  for (const [name, behaviour] of Object.entries(scalars))
    Object.assign(schema.getType(name) as object, behaviour);
  for (const [type, ofType] of resolvers) {
    const fields = (schema.getType(type) as GraphQLObjectType).getFields();
    for (const [name, resolve] of Object.entries(ofType))
      Object.assign(fields[name] as GraphQLField<unknown, unknown>, { resolve });
  }
  return schema;
}
