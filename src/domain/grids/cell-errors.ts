import { Refusal, type Violation, Violations } from '../refusal.js';

/** A row of a write, and how an error names its cells. */
export interface RowPlace {
  readonly ciid?: string;
  /** Its index in a request, or its number in a file. */
  readonly row: number;
  pathOf(column?: string): string;
}

/** Gathers violations that also carry `row`, `ciid` and `column`, so that a program can place them. */
export class CellErrors {
  private readonly violations = new Violations();
  private readonly places = new Map<string, object>();

  add(place: RowPlace, column: string | undefined, error: unknown, more?: object): void {
    // A missing permission is never one error among others.
    if (!(error instanceof Refusal) || error.kind === 'forbidden') throw error;
    const path = place.pathOf(column);
    this.places.set(path, { row: place.row, ciid: place.ciid, column, ...more });
    const flat = new Refusal(error.kind, error.code, error.message);
    this.placing(() => this.violations.absorb(path, flat));
  }

  refuseIfAny(): void {
    this.placing(() => this.violations.refuseIfAny());
  }

  private placing(step: () => void): void {
    try {
      step();
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      const placed = (each: Violation) => ({ ...each, ...this.places.get(each.path) });
      throw new Refusal(error.kind, error.code, error.message, error.errors.map(placed));
    }
  }
}
