import type { Event, RelationEvent } from '../../domain/events.js';
import type { Value } from '../../domain/values/value.js';
import { fromExact, toExact } from './exact.js';

/** Events as a table of the names that they repeat and a flat list of cells. See docs/reference/storage.md. */
export type PackedEvents = readonly [names: readonly string[], cells: readonly unknown[]];

// These numbers are stored. Never change one.
const WHOLE = 0;
const SET = 1;
const codes = {
  AttributeRemoved: 2,
  AttributeMasked: 3,
  RelationAdded: 4,
  RelationRemoved: 5,
  RelationMasked: 6,
} as const;

export class EventPacker {
  /** Roughly the length of the JSON text so far. */
  size = 0;
  private readonly indexes = new Map<string, number>();
  private readonly cells: unknown[] = [];

  add(event: Event): void {
    this.size += 12;
    if (!this.addCompact(event)) this.cells.push(WHOLE, this.cellFor(event));
  }

  packed(): PackedEvents {
    return [[...this.indexes.keys()], this.cells];
  }

  /** Counting the fields keeps one that a later release adds from being dropped silently. */
  private addCompact(event: Event): boolean {
    const fields = Object.keys(event).length;
    switch (event.type) {
      case 'AttributeSet':
        if (fields !== 5) return false;
        this.addNames(SET, event.layer, event.ci, event.name);
        this.cells.push(this.cellFor(event.value));
        return true;
      case 'AttributeRemoved':
      case 'AttributeMasked':
        if (fields !== 4) return false;
        this.addNames(codes[event.type], event.layer, event.ci, event.name);
        return true;
      case 'RelationAdded':
      case 'RelationRemoved':
      case 'RelationMasked':
        if (fields !== 5) return false;
        this.addNames(codes[event.type], event.layer, event.from, event.predicate);
        this.cells.push(this.indexOf(event.to));
        return true;
      default:
        return false;
    }
  }

  private addNames(code: number, layer: string, ci: string, name: string): void {
    this.cells.push(code, this.indexOf(layer), this.indexOf(ci), this.indexOf(name));
  }

  private indexOf(name: string): number {
    let index = this.indexes.get(name);
    if (index === undefined) {
      this.indexes.set(name, (index = this.indexes.size));
      this.size += name.length;
    }
    return index;
  }

  private cellFor(value: unknown): unknown {
    const cell = toExact(value);
    if (typeof cell === 'string') this.size += cell.length;
    else if (typeof cell === 'object') this.size += JSON.stringify(cell).length;
    return cell;
  }
}

export function unpackEvents([names, cells]: PackedEvents, events: Event[]): void {
  let at = 0;
  const name = () => names[cells[at++] as number] as string;
  while (at < cells.length) {
    const code = cells[at++];
    switch (code) {
      case WHOLE:
        events.push(fromExact(cells[at++]) as Event);
        break;
      case SET:
        events.push({
          type: 'AttributeSet',
          layer: name(),
          ci: name(),
          name: name(),
          value: fromExact(cells[at++]) as Value,
        });
        break;
      case codes.AttributeRemoved:
      case codes.AttributeMasked: {
        const type = code === codes.AttributeRemoved ? 'AttributeRemoved' : 'AttributeMasked';
        events.push({ type, layer: name(), ci: name(), name: name() });
        break;
      }
      default: {
        const type = relationTypes.get(code);
        if (!type) throw new Error(`event code ${String(code)} is unknown`);
        events.push({ type, layer: name(), from: name(), predicate: name(), to: name() });
      }
    }
  }
}

const relationTypes = new Map<unknown, RelationEvent['type']>([
  [codes.RelationAdded, 'RelationAdded'],
  [codes.RelationRemoved, 'RelationRemoved'],
  [codes.RelationMasked, 'RelationMasked'],
]);
