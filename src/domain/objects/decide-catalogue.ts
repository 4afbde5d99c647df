import { type DefinitionChange, decideDefinitions } from '../definitions/decide.js';
import type { Definitions } from '../definitions/definitions.js';
import type { DefinitionTypes } from '../definitions/types.js';
import { Refusal } from '../refusal.js';
import type { Work } from '../work.js';
import type { Draft } from '../writes/draft.js';
import {
  cmdbStatusDefaults,
  constantFrom,
  fixedCmdbStatuses,
  groupDefaults,
  orphanedGroup,
  typeDefaults,
} from './built-in.js';
import {
  type CatalogueKind,
  builtIn,
  catalogueOf,
  idOfConstant,
  nounOf,
  requireEntry,
} from './catalogue.js';

/** Checked, and with ids in place of constants. */
export type EntryFields = Partial<DefinitionTypes[CatalogueKind]>;

export const ownTypePrefix = 'C__OBJTYPE__SD_';
const builtInIds = 1000;

const defaults = {
  objectTypeGroup: groupDefaults,
  objectType: typeDefaults,
  cmdbStatus: cmdbStatusDefaults,
};

const saving = (kind: CatalogueKind, id: number, entry: EntryFields): DefinitionChange => ({
  kind,
  id: String(id),
  definition: entry as DefinitionTypes[CatalogueKind],
});

/** The id follows from the position, which never repeats, so no counter has to outlive a purge. */
export function* createEntry(draft: Draft, kind: CatalogueKind, fields: EntryFields): Work<number> {
  const id = builtInIds + draft.setting.position;
  const made = kind === 'objectType' && { constant: newConstant(id, fields, draft.definitions) };
  yield* decideDefinitions(draft, [saving(kind, id, { ...defaults[kind], ...made, ...fields })]);
  return id;
}

function newConstant(id: number, { title = '' }: EntryFields, definitions: Definitions): string {
  let constant = ownTypePrefix + (constantFrom(title) || id);
  while (idOfConstant('objectType', constant, definitions)) constant += `_${id}`;
  return constant;
}

export function* updateEntry(
  draft: Draft,
  kind: CatalogueKind,
  id: number,
  fields: EntryFields,
): Work<void> {
  const entry = requireEntry(kind, id, draft.definitions);
  if (kind === 'cmdbStatus' && fixedCmdbStatuses.includes(id)) {
    const detail = `The CMDB status ${id} is fixed. Add one of your own.`;
    throw new Refusal('conflict', 'cmdbStatus.fixed', detail);
  }
  const present = new Map<string, unknown>(Object.entries(entry));
  if (Object.entries(fields).every(([field, value]) => present.get(field) === value)) return;
  yield* decideDefinitions(draft, [saving(kind, id, { ...entry, ...fields })]);
}

export function* purgeEntry(draft: Draft, kind: CatalogueKind, id: number): Work<void> {
  requireEntry(kind, id, draft.definitions);
  if (builtIn[kind].has(id)) {
    const detail = `The ${nounOf[kind]} ${id} is built in, and cannot be purged.`;
    throw new Refusal('conflict', `${kind}.built-in`, detail);
  }
  const moves = [...catalogueOf('objectType', draft.definitions)]
    .filter(([, type]) => kind === 'objectTypeGroup' && type.objectTypeGroup === id)
    .map(([each, type]) => saving('objectType', each, { ...type, objectTypeGroup: orphanedGroup }));
  yield* decideDefinitions(draft, [...moves, { kind, id: String(id) }]);
}
