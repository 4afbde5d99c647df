import { CommandHandler, type ICommandHandler } from '@nestjs/cqrs';
import { EntityWriter } from '../../domain/entities/writer.js';
import type { Event } from '../../domain/events.js';
import { type Column, columnOf, linkColumn } from '../../domain/grids/columns.js';
import { dataIdColumns } from '../../domain/grids/keys.js';
import { linkKeys } from '../../domain/grids/links.js';
import type { Sheet } from '../../domain/grids/sheet.js';
import { attributeSource, heldNames, sourceOf } from '../../domain/grids/sources.js';
import { nameAttribute, requireAttributeName } from '../../domain/ids.js';
import type { Lens } from '../../domain/layers/lens.js';
import { badRequest, quote, refuse } from '../../domain/refusal.js';
import { matchingRows } from '../../domain/scan/planner.js';
import { entryAt } from '../../domain/snapshot/snapshot.js';
import type { Trait } from '../../domain/traits/trait.js';
import { type Work, forEach } from '../../domain/work.js';
import type { Draft } from '../../domain/writes/draft.js';
import { type Removal, checkRemoval, removalLimitOf } from '../../domain/writes/mass-removal.js';
import { unset } from '../../domain/writes/minimal-writes.js';
import type { KnownColumn } from '../../platform/tables/index.js';
import { Reads } from '../../read/reads.js';
import { WritePipeline } from '../../write/pipeline.js';
import { type ImportFile, isNamed, noSuchColumn, readFile } from './import-file.js';
import { Importer, type Matching } from './importer.js';
import { ImportTable } from './messages.js';

const idKey = 'ciid';

@CommandHandler(ImportTable)
export class ImportTableHandler implements ICommandHandler<ImportTable> {
  constructor(
    private readonly pipeline: WritePipeline,
    private readonly reads: Reads,
  ) {}

  async execute({ write, bytes }: ImportTable) {
    const { actor, writeLayer, key, layers: given = [] } = write;
    const layers = given.includes(writeLayer) ? given : [writeLayer, ...given];
    const traitIn = ({ definitions }: Lens) =>
      write.trait ? definitions.requireTrait(write.trait) : undefined;
    actor.requireWrite(writeLayer);
    const maxRemoved = removalLimitOf(write.maxRemoved);
    const now = this.reads.lens({ actor, layers });
    if (write.append && (key || write.prune))
      throw badRequest(
        'append',
        '"append" matches no rows, so it takes neither "key" nor "prune".',
      );
    if (!key && !write.append && !traitIn(now)?.dataId.length) {
      const message =
        'Name the column that identifies a CI with "key", or a "trait" that has a data ID.';
      throw badRequest('key', message);
    }
    const file = await readFile(bytes, knownColumns(now, traitIn(now), key), write);
    return this.pipeline.commit({ ...write, layers }, function* (draft) {
      draft.requireWritable(writeLayer);
      const lens = yield* draft.lens(layers);
      const trait = traitIn(lens);
      const columns = file.readers.map(({ column }) =>
        columnFor(lens, trait, column.key, writeLayer),
      );
      const sheet = {
        lens,
        trait,
        columns,
        storesHidden: true,
        retypes: true,
        createsRelated: write.createRelated,
      };
      warnOfLookalikes(draft, sheet, file);
      const matching = write.append
        ? { key: [], takesLowest: false }
        : matchingFor(sheet, file, key);
      const importer = new Importer(draft, sheet, file, matching);
      yield* importer.decide();
      if (write.prune)
        checkRemoval(draft, yield* prune(draft, sheet, writeLayer, matching, importer), maxRemoved);
      return yield* importer.finish();
    });
  }
}

/** A header in another case means the attribute that exists, and not a second one. */
function knownColumns(lens: Lens, trait: Trait | undefined, key = ''): KnownColumn[] {
  const declared = (trait?.attributes ?? []).map(({ name, identifier }) => ({
    key: name,
    aliases: [identifier],
  }));
  const others = [idKey, nameAttribute, ...linkKeys({ lens, trait }), ...heldNames(lens)].map(
    (name) => ({
      key: name,
      aliases: [],
    }),
  );
  const known = [...declared, ...others];
  const spellings = new Set(
    known.flatMap((each) => [each.key, ...each.aliases]).map((name) => name.toLowerCase()),
  );
  const keys = key.split(',').map((name) => name.trim());
  const unheard = keys.filter((name) => name && !spellings.has(name.toLowerCase()));
  return [...known, ...unheard.map((name) => ({ key: name }))];
}

/** `Site Slug` beside `site.slug` is more likely a slip than a second attribute. */
function warnOfLookalikes(draft: Draft, { lens, trait }: Sheet, { readers }: ImportFile): void {
  const bare = (name: string) => name.toLowerCase().replace(/[\s._-]/g, '');
  const held = new Map(
    [
      ...heldNames(lens),
      ...[...(trait?.attributes ?? []), ...(trait?.relations ?? [])].map(
        ({ identifier }) => identifier,
      ),
    ].map((name) => [bare(name), name]),
  );
  for (const { key, isKnown } of readers.map(({ column }) => column)) {
    const meant = isKnown ? undefined : held.get(bare(key));
    if (meant === undefined) continue;
    const message = `The column ${quote(key)} makes a new attribute. If ${quote(meant)} is meant, spell the header so, or rename it with the "map" option.`;
    draft.warn({ code: 'table.new-attribute', message, name: key });
  }
}

function columnFor(lens: Lens, trait: Trait | undefined, key: string, writeLayer: string): Column {
  // An export names a related CI's value like this.
  if (sourceOf({ lens }, requireAttributeName(key, 'header')).path && !lens.knows(key))
    return columnOf({ lens, trait }, { key }, { writeLayer });
  const link = linkColumn({ lens, trait }, key, { writeLayer });
  if (link) return link;
  const attribute = trait?.attributes.find(({ name }) => name === key);
  return { id: key, key, definition: {}, source: attributeSource(key), attribute, writeLayer };
}

function matchingFor({ lens, trait, columns }: Sheet, file: ImportFile, given?: string): Matching {
  const dataId = trait && dataIdColumns(trait, columns);
  const find = (name: string) => {
    const loosely = file.readers.find((reader) => isNamed(reader, name))?.column.key;
    return (
      columns.find(({ id }) => id === name) ??
      columns.find(({ id, attribute }) => id === loosely || attribute?.identifier === name)
    );
  };
  const hasId = !lens.knows(idKey) && columns.some(({ id }) => id === idKey);
  const fallback = hasId && !dataId ? [] : (trait?.dataId ?? []).map(({ name }) => name);
  // A header may hold a comma itself.
  const names = given ? (find(given) ? [given] : given.split(',')) : fallback;
  const named = names.map((name) => {
    const column = find(name);
    if (column && (column.link ?? column.source?.writes) !== undefined) return column;
    throw noSuchColumn(file.table, name, 'key');
  });
  if (named.length > 0 && named.every(({ link }) => link)) {
    const message = 'A key needs an attribute beside its links.';
    throw refuse('invalid', 'table.missing-column', 'key', message);
  }
  const key = [...new Set(named)].filter(({ id }) => !hasId || id !== idKey);
  const isDataId = dataId?.length === key.length && dataId.every((each) => key.includes(each));
  return { idKey: hasId ? idKey : undefined, key, takesLowest: isDataId };
}

/** Takes the file's columns, and all of the trait, out of the write layer for the CIs that the file omits. */
function* prune(
  draft: Draft,
  { lens, trait, columns }: Sheet,
  writeLayer: string,
  { key }: Matching,
  { seen, report }: Importer,
): Work<Removal> {
  const { snapshot, layers } = lens;
  const namesOf = (each: readonly Column[]) => each.flatMap(({ source }) => source?.writes ?? []);
  const entities =
    trait && (yield* EntityWriter.open(draft, { trait: trait.id, layers, writeLayer }));
  const [names, keyNames] = [namesOf(columns), namesOf(key)];
  const allNames = [...names, ...(trait?.attributes ?? []).map(({ name }) => name)];
  const events: Event[] = [];
  const removal = { layer: writeLayer, trait: trait?.id, removed: 0, total: 0 };
  yield* forEach(yield* matchingRows(lens, { trait: trait?.id }), (row) => {
    const ciid = snapshot.ciidOf(row);
    // Without a trait, only having the key shows that a CI is of the kind that the file lists.
    if (!trait && keyNames.some((name) => lens.reader(name)(row) === undefined)) return;
    const isHeld = allNames.some((name) => entryAt(snapshot, writeLayer, ciid, name) !== undefined);
    if (isHeld) removal.total++;
    if (seen.has(ciid)) return;
    entities?.remove(ciid);
    if (isHeld) {
      removal.removed++;
      report.note('removed', ciid);
    }
    for (const name of names) {
      const event = unset(lens, writeLayer, ciid, name);
      if (event) events.push(event);
    }
  });
  draft.emit(events);
  if (entities) yield* entities.finish();
  return removal;
}
