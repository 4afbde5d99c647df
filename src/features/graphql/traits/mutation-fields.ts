import type { TraitRelation } from '../../../domain/definitions/types.js';
import type { RelationEdit } from '../../../domain/entities/writer.js';
import type { Work } from '../../../domain/work.js';
import { distinctCiids } from '../arguments.js';
import { type ObjectField, byDataIdIsDeprecated, field } from '../schema/parts.js';
import type { Maybe } from '../session.js';
import * as bulk from './bulk-writes.js';
import { type ExposedTrait, escapeName } from './exposed.js';
import * as single from './single-writes.js';
import { type Target, TraitWrite } from './trait-write.js';

type Decide<A> = (write: TraitWrite, args: A) => Work<unknown>;
type Define = <A>(verb: string, args: string, result: string, decide: Decide<A>) => ObjectField;

const bulkResult = 'BulkReplaceTraitEntityReturnType';

const relationEdits: readonly [edit: RelationEdit, argument: string][] = [
  ['set', 'relatedCIIDs'],
  ['add', 'relatedCIIDsToAdd'],
  ['remove', 'relatedCIIDsToRemove'],
];

function definer(exposed: ExposedTrait, ending: string): Define {
  return <A>(verb: string, args: string, result: string, decide: Decide<A>) =>
    field(
      `${verb}_${ending}`,
      `(layers: [String]!, writeLayer: String!, ${args}): ${result}`,
      function* (_root, given: A & Target, session) {
        return yield* decide(yield* TraitWrite.open(session, exposed, given), given);
      },
    );
}

export function mutationsOf(exposed: ExposedTrait): ObjectField[] {
  const { name, suffix, relations, hasDataId } = exposed;
  const define = definer(exposed, name);
  const [wrapper, filter] = [`TEWrapper_${suffix}`, `filter: TE_filter_Input_${suffix}`];
  const upsert = `input: TE_Upsert_Input_${suffix}!, ciName: String`;
  const update = `input: TE_Update_Input_${suffix}!, ciName: String`;
  const byDataId = [
    define('upsertByDataID', upsert, `${wrapper} ${byDataIdIsDeprecated}`, single.upsertByDataId),
    define(
      'deleteByDataID',
      `id: TE_ID_Input_${suffix}!`,
      `Boolean ${byDataIdIsDeprecated}`,
      single.deleteByDataId,
    ),
  ];
  return [
    define('insertNew', upsert, wrapper, single.insertNew),
    define('updateByCIID', `ciid: Guid!, ${update}`, wrapper, single.updateByCiid),
    define('updateSingleByFilter', `${filter}, ${update}`, wrapper, single.updateByFilter),
    define('upsertSingleByFilter', `${filter}, ${upsert}`, wrapper, single.upsertByFilter),
    ...(hasDataId ? byDataId : []),
    define('deleteByCIID', 'ciid: Guid!', 'Boolean', (write, { ciid }: { ciid: string }) =>
      write.remove([ciid]),
    ),
    define('deleteMultipleByCIID', 'ciids: [Guid]!', 'Boolean', single.deleteByCiids),
    define('deleteSingleByFilter', filter, 'Boolean', single.deleteByFilter),
    define(
      'bulkReplace',
      `input: [TE_CIID_And_Upsert_Attributes_Only_Input_${suffix}]!, maxRemoved: String`,
      bulkResult,
      bulk.replaceByCiid,
    ),
    define(
      'bulkReplaceByFilter',
      `${filter}, input: [TE_Upsert_Input_${suffix}]!, idAttributes: [String]!, idRelations: [String], maxRemoved: String`,
      bulkResult,
      bulk.replaceByFilter,
    ),
    field(
      `insertChangesetData_${name}`,
      `(layer: String!, input: TE_Upsert_Input_${suffix}!): ${wrapper}`,
      (_root, args: single.ChangesetDataArguments, session) =>
        single.insertChangesetData(session, exposed, args),
    ),
    ...[...relations.values()].flatMap((relation) => relationMutations(exposed, relation)),
  ];
}

function relationMutations(exposed: ExposedTrait, relation: TraitRelation): ObjectField[] {
  const define = definer(exposed, `${exposed.name}_${escapeName(relation.identifier)}`);
  return [
    ...relationEdits.map(([edit, argument]) =>
      define(
        `${edit}RelationsByCIID`,
        `baseCIID: Guid!, ${argument}: [Guid]!`,
        `TEWrapper_${exposed.suffix}`,
        (write, args: { baseCIID: string } & Record<string, unknown>) =>
          single.editRelation(
            write,
            args.baseCIID,
            relation,
            edit,
            distinctCiids(args[argument] as Maybe<string>[], argument),
          ),
      ),
    ),
    define(
      'bulkReplaceRelations',
      'input: [TE_Upsert_Relations_Only_Input]!, relevantCIIDs: [Guid]!',
      bulkResult,
      (write, args: bulk.RelationsArguments) => bulk.replaceRelations(write, relation, args),
    ),
  ];
}
