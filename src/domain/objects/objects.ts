import type { Actor } from '../actor.js';
import type { Definitions } from '../definitions/definitions.js';
import { type Entities, entitiesOf } from '../entities/entities.js';
import { readableLayers } from '../layers/layerset.js';
import type { Lens } from '../layers/lens.js';
import { Refusal } from '../refusal.js';
import { type Row, allRows } from '../snapshot/snapshot.js';
import { type Work, forEach } from '../work.js';
import { attributeOf, objectTraitId, templateStatuses } from './object-trait.js';

export const recordStatuses = { normal: 2, archived: 3, deleted: 4, ...templateStatuses } as const;

/** Where a new object goes if its request names no layer. */
export const objectsLayer = 'objects';

/** The layerset of a request that names none: all that the actor reads, `objects` first. */
export function defaultLayers(actor: Actor, definitions: Definitions): string[] {
  const isFirst = (layer: string) => Number(layer === objectsLayer);
  return readableLayers(actor, definitions).sort((a, b) => isFirst(b) - isFirst(a));
}

/** An object as its trait reads it. */
export interface ObjectEntity {
  readonly id: number;
  readonly title: string;
  readonly objectType: number;
  readonly constant: string | null;
  readonly description: string | null;
  readonly image: string | null;
  readonly sysid: string | null;
  readonly cmdbStatus: number | null;
  readonly category: number | null;
  readonly purpose: number | null;
  readonly templateStatus: number | null;
  readonly undeletable: boolean | null;
}

/** The objects of a lens, whatever their status. */
export class Objects {
  private constructor(
    readonly lens: Lens,
    private readonly entities: Entities,
    private readonly carriers: (id: readonly number[]) => Row[],
  ) {}

  static *of(lens: Lens): Work<Objects> {
    const entities = entitiesOf(lens, objectTraitId);
    return new Objects(lens, entities, yield* entities.carriers());
  }

  find(id: number): Row | undefined {
    return this.carriers([id]).find(this.entities.has);
  }

  require(id: number): Row {
    const row = this.find(id);
    if (row !== undefined) return row;
    const place = this.lens.layers.join() || 'that you may read';
    const detail = `There is no object ${id} in the layers ${place}.`;
    throw new Refusal('not-found', 'object.unknown', detail);
  }

  isTaken(id: number): boolean {
    return this.carriers([id]).length > 0;
  }

  /** By rising id. */
  *all(): Work<Row[]> {
    const idOf = this.lens.reader(attributeOf('id'));
    const found: [id: number, row: Row][] = [];
    yield* forEach(allRows(this.lens.snapshot.rowCount), (row) => {
      if (this.entities.scanHas(row)) found.push([Number(idOf(row)), row]);
    });
    return found.sort(([a], [b]) => a - b).map(([, row]) => row);
  }

  /** Gives a way to find the id of the object that has a constant. */
  *constants(): Work<(constant: string) => number | undefined> {
    const lookup = yield* this.lens.index([attributeOf('constant')]);
    return (constant) =>
      lookup([constant])
        .filter(this.entities.has)
        .map((row) => this.read(row))
        .find((object) => object.constant === constant)?.id;
  }

  read(row: Row): ObjectEntity {
    return this.entities.read(row) as unknown as ObjectEntity;
  }

  /** The record status. An archived template is archived, and a template again once restored. */
  status(row: Row): number {
    const status = this.lens.snapshot.status(row);
    if (status === 'archived' || status === 'deleted') return recordStatuses[status];
    const marked = this.lens.reader(attributeOf('templateStatus'))(row);
    return Object.values(templateStatuses).find((each) => each === marked) ?? recordStatuses.normal;
  }
}
