import { randomUUID } from 'node:crypto';
import { entitiesOf } from '../../domain/entities/entities.js';
import { requireValidValue } from '../../domain/entities/valid-writes.js';
import { shapeOf } from '../../domain/grids/advanced.js';
import type { RowPlace } from '../../domain/grids/cell-errors.js';
import type { Column } from '../../domain/grids/columns.js';
import { type KeyFinder, keyFinder } from '../../domain/grids/keys.js';
import { columnShape } from '../../domain/grids/shapes.js';
import type { Sheet } from '../../domain/grids/sheet.js';
import { readerOf } from '../../domain/grids/sources.js';
import { GridWriter } from '../../domain/grids/writer.js';
import { requireCiid } from '../../domain/ids.js';
import type { AttributeReader } from '../../domain/layers/lens.js';
import { currentCiid } from '../../domain/quality/redirects.js';
import { Refusal, quote } from '../../domain/refusal.js';
import type { Row } from '../../domain/snapshot/snapshot.js';
import { cellText } from '../../domain/values/cell-text.js';
import { sameEntry } from '../../domain/values/compare.js';
import type { Shape } from '../../domain/values/convert.js';
import type { Value } from '../../domain/values/value.js';
import type { Work } from '../../domain/work.js';
import type { Draft } from '../../domain/writes/draft.js';
import type { ColumnReader, Row as FileRow } from '../../platform/tables/index.js';
import type { ImportFile } from './import-file.js';
import { type ColumnUse, ImportReport, type ImportResult } from './import-report.js';
import { type KeyLink, keyLink } from './key-links.js';
import { linkCellIn } from './link-cells.js';

/** How the rows of a file find their CIs: by the CIID if a row has one, else by the key. */
export interface Matching {
  readonly idKey?: string;
  readonly key: readonly Column[];
  /** Of several CIs with one key the lowest is meant, as with a data ID. Otherwise that is an error. */
  readonly takesLowest: boolean;
}

interface Bound {
  readonly column: Column;
  readonly reader: ColumnReader;
  readonly current: AttributeReader;
  /** For a cell that has no value yet. */
  readonly shape: Shape;
}

/** Turns the rows of a file into edits. A file's column is the sheet's column of the same id. */
export class Importer {
  readonly report: ImportReport;
  /** The row of the file that names each CI. */
  readonly seen = new Map<string, number>();
  private readonly newByKey = new Map<string, string>();
  private readonly writer: GridWriter;
  private readonly idReader?: ColumnReader;
  private readonly isEntity: (row: Row) => boolean;
  private readonly keyLinks: KeyLink[] = [];
  private keyAdvice?: string;
  private readonly bound: Bound[] = [];

  constructor(
    private readonly draft: Draft,
    private readonly sheet: Sheet,
    private readonly file: ImportFile,
    private readonly matching: Matching,
  ) {
    this.report = new ImportReport(sheet.lens.snapshot, draft.setting.dryRun);
    this.writer = new GridWriter(draft, sheet, this.report.edited);
    this.isEntity = sheet.trait ? entitiesOf(sheet.lens, sheet.trait).has : () => true;
    this.idReader = file.readers.find(({ column }) => column.key === matching.idKey);
  }

  *decide(): Work<void> {
    const { lens, trait, columns } = this.sheet;
    for (const reader of this.file.readers) {
      const column = columns.find(({ id }) => id === reader.column.key);
      if (!column || !(column.source ?? column.link) || reader === this.idReader) continue;
      const shape = column.link ? {} : yield* columnShape(column, lens, trait);
      const current = column.source ? readerOf(column.source, lens) : () => undefined;
      this.bound.push({ column, reader, shape, current });
    }
    const key = this.matching.key.flatMap((each) =>
      this.bound.filter(({ column }) => column === each),
    );
    const names = key.flatMap(({ column }) => column.source?.writes ?? []);
    for (const { column, reader } of key)
      if (column.link)
        this.keyLinks.push(yield* keyLink(lens, column.link, reader, this.file.table.rows));
    let find: KeyFinder | undefined;
    for (const [index, fileRow] of this.file.table.rows.entries()) {
      const place = this.placeOf(fileRow);
      let ciid = this.attempt(place, this.matching.idKey, () => this.ciidIn(fileRow));
      if (ciid === null) {
        if (key.length > 0) find ??= yield* keyFinder(lens, names, trait);
        ciid = this.byKey(fileRow, place, key, find);
      }
      if (ciid !== undefined) this.write(fileRow, place, ciid, key);
      if (index % 16 === 0) yield;
    }
    // This refuses, and lists the links that match nothing too.
    if (this.writer.errors.count > 0) yield* this.writer.finish();
  }

  *finish(): Work<ImportResult> {
    yield* this.writer.finish();
    const { readers, ignored, table } = this.file;
    const columns = [...readers, ...ignored]
      .sort((a, b) => a.column.index - b.column.index)
      .map((reader) => this.useOf(reader));
    const { created } = this.writer;
    const related = created.size > 0 ? Object.fromEntries(created) : undefined;
    return { ...this.report.result(table.report, columns), ...(related && { related }) };
  }

  /** Null if the row has none. */
  private ciidIn(fileRow: FileRow): string | null {
    const given = this.idReader?.read(fileRow);
    if (given === undefined || given === '') return null;
    try {
      return currentCiid(this.sheet.lens.snapshot, requireCiid(given));
    } catch (error) {
      // The request is well formed; it is the file that is wrong.
      throw error instanceof Refusal ? new Refusal('invalid', error.code, error.message) : error;
    }
  }

  private byKey(fileRow: FileRow, place: RowPlace, key: readonly Bound[], find?: KeyFinder) {
    if (!find) return randomUUID();
    const values = key.flatMap(({ column, reader, shape }) => {
      const value = this.attempt(place, column.id, () => {
        const read = reader.read(fileRow, shape);
        if (read !== undefined) return read;
        const detail = 'The cell is empty, but this column tells which CI the row is.';
        throw new Refusal('invalid', 'table.empty-key', detail);
      });
      return value === undefined ? [] : [value];
    });
    if (values.length < key.length) return undefined;
    const { snapshot } = this.sheet.lens;
    const isAttribute = (_: unknown, index: number) => !key[index]?.column.link;
    let found = find(values.filter(isAttribute));
    // An import from before the trait had types has stored `007` as it stands.
    if (found.length === 0 && values.some((value) => typeof value !== 'string'))
      found = find(key.map(({ reader }) => reader.textIn(fileRow)).filter(isAttribute));
    const [row, rival] = found.filter((each) => this.keyLinks.every((has) => has(fileRow, each)));
    if (row === undefined) {
      const text = values.map(cellText).join('\0');
      const ciid = this.newByKey.get(text) ?? randomUUID();
      this.newByKey.set(text, ciid);
      return ciid;
    }
    if (rival === undefined || this.matching.takesLowest) return snapshot.ciidOf(row);
    const both = [row, rival].map((each) => snapshot.ciidOf(each)).join(' and ');
    const detail = `The CIs ${both} both have this key. Name a "trait" or more "key" columns, or add a "ciid" column.`;
    const error = new Refusal('invalid', 'table.ambiguous-key', detail);
    this.writer.errors.add(place, key[0]?.column.id, error);
    return undefined;
  }

  private write(fileRow: FileRow, given: RowPlace, ciid: string, key: readonly Bound[]): void {
    const { writer } = this;
    const place = { ...given, ciid };
    const earlier = this.seen.get(ciid);
    if (earlier !== undefined) {
      const hasId = this.idReader && (key.length === 0 || this.idReader.textIn(fileRow) !== '');
      const readers = this.idReader && hasId ? [this.idReader] : key.map(({ reader }) => reader);
      const value = readers.map((reader) => quote(reader.textIn(fileRow))).join(', ');
      this.keyAdvice ??= adviceOnKeys(this.file);
      const detail = `Rows ${earlier} and ${fileRow.number} are about the same CI, ${value}. ${this.keyAdvice}`;
      const column = hasId ? this.matching.idKey : key[0]?.column.id;
      return writer.errors.add(place, column, new Refusal('invalid', 'table.repeated-key', detail));
    }
    this.seen.set(ciid, fileRow.number);
    writer.expectTrait(place);
    const row: Row | undefined = this.sheet.lens.snapshot.rowOf(ciid);
    if (row !== undefined) this.warnIfRetired(fileRow, ciid, row);
    // A grid's export must come back unchanged, but it holds only CIs that have the trait.
    const retypes = this.sheet.retypes ?? (row !== undefined && !this.isEntity(row));
    for (const bound of this.bound) {
      const { column } = bound;
      const before = row === undefined ? undefined : bound.current(row);
      try {
        if (column.link)
          writer.setLink(
            place,
            column,
            linkCellIn(bound.reader, fileRow, column.link, before),
            before,
          );
        else
          writer.set(
            { place, column, before, after: valueIn(fileRow, bound, before, retypes) },
            row,
          );
      } catch (error) {
        writer.errors.add(place, column.id, error);
      }
    }
  }

  /** Such a CI keeps its data ID, so the row finds it, and would seem to have vanished. */
  private warnIfRetired({ number }: FileRow, ci: string, row: Row): void {
    const status = this.sheet.lens.snapshot.status(row);
    if (status === 'normal') return;
    const message = `Row ${number} is about the CI ${ci}, which is ${status}. Restore it to see it in grids and lists.`;
    this.draft.warn({ code: 'table.retired-ci', message, ci });
  }

  private attempt<T>(place: RowPlace, column: string | undefined, step: () => T): T | undefined {
    try {
      return step();
    } catch (error) {
      this.writer.errors.add(place, column, error);
      return undefined;
    }
  }

  private placeOf(fileRow: FileRow): RowPlace {
    const pathOf = (id?: string) => {
      const reader = this.file.readers.find(({ column }) => column.key === id);
      const missing = id === undefined ? '' : `, column ${quote(id)}`;
      return reader?.pathOf(fileRow) ?? `row ${fileRow.number}${missing}`;
    };
    return { row: fileRow.number, pathOf };
  }

  private useOf(reader: ColumnReader): ColumnUse {
    const report = reader.report();
    if (reader === this.idReader) return { ...report, use: 'key' };
    const column = this.bound.find((each) => each.reader === reader)?.column;
    if (!column) return { ...report, use: 'ignored' };
    const { writeLayer } = column;
    const isKey = !this.idReader && this.matching.key.includes(column);
    const use = isKey ? 'key' : writeLayer ? 'written' : 'read-only';
    return { ...report, use, writeLayer, relation: column.link?.relation.identifier };
  }
}

function adviceOnKeys({ table, readers, ignored }: ImportFile): string {
  const isUnique = (reader: ColumnReader) => {
    const seen = new Set(['']);
    return table.rows.every((row) => seen.size < seen.add(reader.textIn(row)).size);
  };
  const unique = new Set(
    [...readers, ...ignored].filter(isUnique).map(({ column }) => quote(column.header)),
  );
  return unique.size === 0
    ? 'Remove one of the two, or name several columns as the key. No single column is unique.'
    : `Remove one of the two, or choose another key. These columns are unique: ${[...unique].slice(0, 10).join(', ')}.`;
}

/** The trait's type, else the one that the cell has, else the column's. */
function valueIn(
  fileRow: FileRow,
  { column, reader, shape }: Bound,
  before: Value | undefined,
  retypes: boolean,
) {
  if (before === undefined) return reader.read(fileRow, shape);
  const held = { ...shapeOf(before), format: shape.format };
  const fitsTrait = held.type === shape.type && held.isArray === shape.isArray;
  if (!column.attribute?.type || fitsTrait) return reader.read(fileRow, held, before);
  // What was imported before the trait was defined takes the trait's type now.
  try {
    const typed = retypes ? reader.read(fileRow, shape) : undefined;
    if (typed !== undefined) return requireValidValue(column.attribute, typed);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
  }
  // An optional attribute may hold what its trait would not take, and must still come back unchanged.
  try {
    if (sameEntry(reader.read(fileRow, held, before), before)) return before;
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
  }
  return reader.read(fileRow, shape);
}
