import { requireValidOutcome, requireValidValue } from '../entities/valid-writes.js';
import type { Event } from '../events.js';
import type { Lens } from '../layers/lens.js';
import { Refusal, quote } from '../refusal.js';
import { type Row, attributeEvent } from '../snapshot/snapshot.js';
import type { Trait } from '../traits/trait.js';
import { sameEntry } from '../values/compare.js';
import { inFormat } from '../values/formats.js';
import type { Value } from '../values/value.js';
import { type Work, forEach } from '../work.js';
import type { Draft } from '../writes/draft.js';
import { warnIfRemains } from '../writes/hidden.js';
import { setUnlessSupplied, unset } from '../writes/minimal-writes.js';
import { CellErrors } from './cell-errors.js';
import { systemFieldReason, whyHidden } from './cells.js';
import type { Column } from './columns.js';
import { LinkEdits } from './link-edits.js';
import type { LinkCell } from './links.js';
import type { CellEdit, EditedRow, Sheet } from './sheet.js';
import { editedAttribute } from './sources.js';

interface Edit extends CellEdit {
  readonly name: string;
  readonly layer: string;
}

export const readOnlyCell = (reason = ''): Refusal =>
  new Refusal('invalid', 'grid.read-only', `The cell cannot be edited. ${reason}`);

/** The rules for every edit of a grid, whether it comes from a request or a file. */
export class GridWriter {
  readonly errors = new CellErrors();
  private readonly links: LinkEdits;
  private readonly rows: EditedRow[] = [];
  private readonly events: Event[] = [];
  /** Edits of attributes that a generator gives. They are decided on what the others leave. */
  private readonly deferred: Edit[] = [];
  private readonly unsets: Edit[] = [];
  private readonly writable = new Set<string>();

  constructor(
    private readonly draft: Draft,
    private readonly sheet: Sheet,
    /** Is told of each edit that comes to an event. */
    private readonly changed?: (edit: CellEdit) => void,
  ) {
    this.links = new LinkEdits(this.errors, changed);
  }

  /** How many related entities of each trait `finish` has made. */
  get created(): ReadonlyMap<string, number> {
    return this.links.created;
  }

  /** Makes `finish` refuse unless the CI has the trait afterwards. */
  expectTrait(place: EditedRow): void {
    this.rows.push(place);
  }

  /** Throws if the cell cannot take the value. Giving a cell the value that it has does nothing. */
  set(edit: CellEdit, row: Row | undefined): void {
    const { column, before } = edit;
    const after =
      edit.after === undefined ? undefined : inFormat(column.attribute?.format, edit.after);
    if (sameEntry(before, after)) return;
    const { lens } = this.sheet;
    const { source, writeLayer: layer, attribute } = column;
    if (!source || layer === undefined) throw readOnlyCell(column.reason);
    const name = editedAttribute(source, lens, row);
    if (name === undefined) throw readOnlyCell(systemFieldReason);
    this.requireWritable(layer);
    if (attribute && after !== undefined) requireValidValue(attribute, after);
    const full = { place: edit.place, column, before, after, name, layer };
    if (lens.plan.byName.has(name)) this.deferred.push(full);
    else this.decide(full, lens, row, this.events);
  }

  /** The same for a link. It is looked up in `finish`, when all rows of the write are there to be found. */
  setLink(place: EditedRow, column: Column, cell: LinkCell, before: Value | undefined): void {
    const { writeLayer } = column;
    if (writeLayer === undefined && !cell.isSame) throw readOnlyCell(column.reason);
    if (writeLayer !== undefined && !cell.isSame) this.requireWritable(writeLayer);
    this.links.add(place, column, cell, before);
  }

  requireWritable(layer: string): void {
    if (this.writable.has(layer)) return;
    this.draft.requireWritable(layer);
    this.writable.add(layer);
    if (this.sheet.lens.includes(layer)) return;
    const message = `The grid does not read its write layer ${quote(layer)}, so edits do not show in it.`;
    this.draft.warn({ code: 'layer.not-in-layerset', message, layer });
  }

  /** Emits the edits, and refuses an outcome that breaks a rule. */
  *finish(): Work<void> {
    const { draft, errors } = this;
    const { lens, trait } = this.sheet;
    // With links to look up, their errors belong in the same answer.
    if (this.links.isEmpty) errors.refuseIfAny();
    draft.emit(this.events);
    const deferred = errors.count === 0 ? yield* this.decideDeferred() : [];
    const { after, events: linked } = yield* this.links.finish(draft, this.sheet);
    const events = this.events.concat(deferred, linked);
    try {
      yield* requireValidOutcome(
        { draft, before: lens, after, events, trait, written: this.rows },
        {
          add: (place, code, { identifier, reason }) => {
            const detail = `The CI ${place.ciid} would not have the trait ${quote(trait?.id ?? '')}. ${reason}`;
            errors.add(
              place,
              this.columnFor(trait, identifier),
              new Refusal('invalid', code, detail),
            );
          },
          refuseIfAny: () => errors.refuseIfAny(),
        },
      );
    } catch (error) {
      this.placeTakenId(error);
    }
    yield* forEach(this.unsets, ({ place, name }) => warnIfRemains(draft, after, place.ciid, name));
  }

  private decide(edit: Edit, lens: Lens, row: Row | undefined, events: Event[]): void {
    const { place, name, layer, after } = edit;
    const hidden =
      row !== undefined && !this.sheet.storesHidden && whyHidden(lens, row, name, layer);
    if (hidden) throw readOnlyCell(hidden);
    let event: Event | undefined;
    if (after === undefined) {
      event = unset(lens, layer, place.ciid, name);
      this.unsets.push(edit);
    } else if (lens.plan.byName.has(name)) {
      // A lower layer may store this value beneath a generator, where it does not show.
      event = attributeEvent(layer, place.ciid, name, after);
    } else {
      event = setUnlessSupplied(lens, layer, place.ciid, name, after);
    }
    if (!event) return;
    events.push(event);
    this.changed?.(edit);
  }

  private *decideDeferred(): Work<Event[]> {
    const { draft, errors, sheet } = this;
    const events: Event[] = [];
    if (this.deferred.length === 0) return events;
    // Both passes look at the cells that do not show their value yet.
    const pass = function* (edits: Edit[], visit: (edit: Edit, lens: Lens, row?: Row) => void) {
      const lens = yield* draft.lens(sheet.lens.layers);
      yield* forEach(edits, (edit) => {
        const row = lens.snapshot.rowOf(edit.place.ciid);
        if (row !== undefined && sameEntry(lens.reader(edit.name)(row), edit.after)) return;
        try {
          visit(edit, lens, row);
        } catch (error) {
          errors.add(edit.place, edit.column.id, error);
        }
      });
      errors.refuseIfAny();
    };
    yield* pass(this.deferred, (edit, lens, row) => this.decide(edit, lens, row, events));
    draft.emit(events);
    // A generator that reads its own attribute may give nothing until there is an edit to hide.
    yield* pass(sheet.storesHidden ? [] : this.deferred, ({ name, layer }, lens, row) => {
      const hidden = row !== undefined && whyHidden(lens, row, name, layer);
      if (hidden) throw readOnlyCell(hidden);
    });
    return events;
  }

  private placeTakenId(error: unknown): never {
    if (error instanceof Refusal) {
      const place = this.rows.find(({ ciid }) => ciid === error.data.claimant);
      const trait = this.draft.definitions.trait(String(error.data.trait));
      if (place && trait) {
        for (const { path } of error.errors)
          this.errors.add(place, this.columnFor(trait, path), error);
        this.errors.refuseIfAny();
      }
    }
    throw error;
  }

  private columnFor(trait: Trait | undefined, identifier: string): string | undefined {
    const name = trait?.attributes.find((each) => each.identifier === identifier)?.name;
    const isFor = ({ source, link }: Column) =>
      name === undefined ? link?.relation.identifier === identifier : source?.writes === name;
    return this.sheet.columns.find(isFor)?.id;
  }
}
