import { type LinkEdit, Linker } from '../entities/linker.js';
import type { Event } from '../events.js';
import type { Lens } from '../layers/lens.js';
import { type Value, makeValue } from '../values/value.js';
import type { Work } from '../work.js';
import type { Draft } from '../writes/draft.js';
import type { CellErrors } from './cell-errors.js';
import type { Column } from './columns.js';
import { type LinkCell, targetsOf } from './links.js';
import type { CellEdit, EditedRow, Sheet } from './sheet.js';

interface Cell {
  readonly column: Column;
  readonly cell: LinkCell;
  readonly before: Value | undefined;
  /** How many errors the write had when it came to this cell. */
  readonly errorCount: number;
}

interface Edit extends LinkEdit, Omit<Cell, 'cell'> {
  readonly place: EditedRow;
}

const listOf = (texts: readonly string[]) =>
  texts.length > 1 ? makeValue('text', texts) : texts[0];

/** The link cells of a write. Those of one row and one relation name its targets together. */
export class LinkEdits {
  readonly created = new Map<string, number>();
  private readonly edits: Edit[] = [];
  private place?: EditedRow;
  private cells: Cell[] = [];

  constructor(
    private readonly errors: CellErrors,
    private readonly changed?: (edit: CellEdit) => void,
  ) {}

  get isEmpty(): boolean {
    return this.edits.length + this.cells.length === 0;
  }

  add(place: EditedRow, column: Column, cell: LinkCell, before: Value | undefined): void {
    if (place !== this.place) this.closeRow();
    this.place = place;
    this.cells.push({ column, cell, before, errorCount: this.errors.count });
  }

  /** Emits the links. Gives the lens on which to check the outcome, and the events that it may depend on. */
  *finish(draft: Draft, sheet: Sheet): Work<{ after: Lens; events: readonly Event[] }> {
    const { errors, edits, created } = this;
    this.closeRow();
    const lens = yield* draft.lens(sheet.lens.layers);
    const listener = {
      refused: ({ place, column, errorCount }: Edit, error: unknown) =>
        errors.add(place, column.id, error, undefined, errorCount),
      // Only a dry run shows the names before and after.
      changed: (edit: Edit, ciids: readonly string[]) =>
        draft.setting.dryRun
          ? this.tell(edit, ciids, lens)
          : this.changed?.({
              place: edit.place,
              column: edit.column,
              before: undefined,
              after: undefined,
            }),
    };
    const linker = new Linker(draft, lens, sheet.trait, listener, sheet.createsRelated);
    yield* linker.decide(edits);
    errors.refuseIfAny();
    if (edits.length === 0) return { after: lens, events: [] };
    for (const { trait } of linker.created) created.set(trait.id, (created.get(trait.id) ?? 0) + 1);
    return yield* linker.emit();
  }

  private tell({ place, column, before, targets }: Edit, ciids: readonly string[], lens: Lens) {
    const nameOf = (ciid: string) => lens.name(lens.snapshot.rowOf(ciid) ?? 0) ?? ciid;
    const names = targets.map(({ text, fields }) => text ?? fields?.[0]?.[1].text ?? '');
    const isShown = column.source?.path !== undefined;
    this.changed?.({
      place,
      column,
      before: isShown ? before : listOf(ciids.map(nameOf)),
      after: listOf(names),
    });
  }

  private closeRow(): void {
    const { place } = this;
    let { cells } = this;
    this.cells = [];
    while (place && cells[0]) {
      const [first] = cells;
      const { relation } = first.cell.link;
      const own = cells.filter(({ cell }) => cell.link.relation === relation);
      cells = own.length === cells.length ? [] : cells.filter((each) => !own.includes(each));
      const { column, before, errorCount } =
        own.find(({ cell }) => !cell.isSame && cell.link.role !== 'scope') ??
        own.find(({ cell }) => !cell.isSame) ??
        first;
      const { writeLayer: layer } = column;
      if (layer === undefined) continue;
      try {
        const { targets, replaces, preferred, fallback } = targetsOf(own.map(({ cell }) => cell));
        this.edits.push({
          ciid: place.ciid,
          relation,
          layer,
          targets,
          replaces,
          preferred,
          fallback,
          place,
          column,
          before,
          errorCount,
        });
      } catch (error) {
        this.errors.add(place, column.id, error);
      }
    }
  }
}
