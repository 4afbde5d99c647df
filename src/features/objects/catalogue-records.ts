import { kinds } from '../../domain/definitions/kinds.js';
import type { DefinitionTypes } from '../../domain/definitions/types.js';
import { isRecord } from '../../domain/json.js';
import {
  type CatalogueKind,
  asId,
  builtIn,
  catalogueOf,
  idOfConstant,
  resolve,
  violation,
} from '../../domain/objects/catalogue.js';
import {
  type EntryFields,
  createEntry,
  purgeEntry,
  updateEntry,
} from '../../domain/objects/decide-catalogue.js';
import { Objects, defaultLayers, recordStatuses } from '../../domain/objects/objects.js';
import { quote } from '../../domain/refusal.js';
import { type Work, atOnce } from '../../domain/work.js';
import type { Draft } from '../../domain/writes/draft.js';
import { Answer } from '../../read/listing.js';
import type { Read, Reads } from '../../read/reads.js';
import { recordKinds } from './kinds.js';
import type { RecordWrite } from './messages.js';
import { type Resolvers, anyId, readRequest, unusedConstant } from './normalise.js';
import { type Records, admits } from './records.js';
import type { ReadObjectTypeRequest } from './requests/types.js';

/** Object types, their groups and CMDB statuses. They are definitions, and belong to no layer. */
export class CatalogueRecords implements Records {
  constructor(
    private readonly kind: CatalogueKind,
    private readonly reads: Reads,
  ) {}

  *create(draft: Draft, write: RecordWrite, request: unknown) {
    const { kind } = this;
    draft.actor.requireManagement();
    const fields = readRequest<EntryFields>(recordKinds[kind].create, request, {
      ...(yield* this.references(draft, write, request)),
      constant: unusedConstant((constant) => idOfConstant(kind, constant, draft.definitions)),
    });
    return { id: yield* createEntry(draft, kind, fields) };
  }

  *update(draft: Draft, write: RecordWrite, request: unknown) {
    draft.actor.requireManagement();
    const { id, ...fields } = readRequest<EntryFields & { id: number }>(
      recordKinds[this.kind].update,
      request,
      yield* this.references(draft, write, request),
    );
    yield* updateEntry(draft, this.kind, id, fields);
    return { id };
  }

  *rank(draft: Draft, _write: RecordWrite, id: number) {
    draft.actor.requireManagement();
    yield* purgeEntry(draft, this.kind, id);
    return { id };
  }

  read(read: Read, request: unknown) {
    return atOnce(() => {
      const { definitions, position } = this.reads.snapshot(read);
      const wanted = readRequest<ReadObjectTypeRequest>(recordKinds[this.kind].read, request);
      const catalogue = catalogueOf(this.kind, definitions);
      const entries = [...new Set(wanted.ids?.length ? wanted.ids : catalogue.keys())]
        .flatMap((id) => {
          const definition = catalogue.get(id);
          return definition ? this.entryOf(id, definition, wanted) : [];
        })
        .filter(({ status }) => admits(wanted.status, status));
      return new Answer(position, entries);
    });
  }

  private entryOf(
    id: number,
    definition: DefinitionTypes[CatalogueKind],
    { withCategories }: ReadObjectTypeRequest,
  ) {
    const unset = Object.keys(kinds[this.kind].fields).map((field) => [field, null] as const);
    const entry = {
      id,
      ...Object.fromEntries(unset),
      status: recordStatuses.normal,
      ...definition,
    };
    if (!('objectTypeGroup' in definition)) return entry;
    const categories = definition.specificCategory ? [definition.specificCategory] : [];
    const isSelfDefined = !builtIn.objectType.has(id);
    return { ...entry, isSelfDefined, ...(withCategories && { categories }) };
  }

  private *references(draft: Draft, { layers }: RecordWrite, request: unknown): Work<Resolvers> {
    if (this.kind !== 'objectType') return {};
    const resolvers: Resolvers = {
      objectTypeGroup: (given) => resolve('objectTypeGroup', given, draft.definitions),
      specificCategory: anyId,
    };
    if (!isRecord(request) || request.defaultTemplate === undefined) return resolvers;
    const lens = yield* draft.lens(layers ?? defaultLayers(draft.actor, draft.definitions));
    const objects = yield* Objects.of(lens);
    const idOf = yield* objects.constants();
    const defaultTemplate = (given: unknown) => {
      const id = asId(given) ?? idOf(String(given));
      const row = id === undefined ? undefined : objects.find(id);
      if (row !== undefined && objects.status(row) === recordStatuses.template) return id;
      throw violation(`There is no object ${quote(String(given))} in the status 6, template.`);
    };
    return { ...resolvers, defaultTemplate };
  }
}
