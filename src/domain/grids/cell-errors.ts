import { Refusal, type Violation, Violations, listedViolations } from '../refusal.js';

/** A row of a write, and how an error names its cells. */
export interface RowPlace {
  readonly ciid?: string;
  /** Its index in a request, or its number in a file. */
  readonly row: number;
  pathOf(column?: string): string;
}

interface CellError {
  readonly path: string;
  readonly error: Refusal;
  readonly order: number;
}

/** Gathers violations that also carry `row`, `ciid` and `column`, so that a program can place them. */
export class CellErrors {
  private readonly errors: CellError[] = [];
  private readonly places = new Map<string, object>();

  get count(): number {
    return this.errors.length;
  }

  /** An error that is found late is listed where it would have been at an earlier `count`. */
  add(
    place: RowPlace,
    column: string | undefined,
    error: unknown,
    more?: object,
    at?: number,
  ): void {
    // A missing permission is never one error among others.
    if (!(error instanceof Refusal) || error.kind === 'forbidden') throw error;
    const path = place.pathOf(column);
    this.places.set(path, { row: place.row, ciid: place.ciid, column, ...more });
    this.errors.push({ path, error, order: at === undefined ? this.count : at - 0.5 });
    if (this.count >= listedViolations) this.refuseIfAny();
  }

  refuseIfAny(): void {
    const violations = new Violations();
    try {
      for (const { path, error } of this.errors.toSorted((a, b) => a.order - b.order))
        violations.absorb(path, new Refusal(error.kind, error.code, error.message));
      violations.refuseIfAny();
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      const placed = (each: Violation) => ({ ...each, ...this.places.get(each.path) });
      throw new Refusal(error.kind, error.code, error.message, error.errors.map(placed));
    }
  }
}
