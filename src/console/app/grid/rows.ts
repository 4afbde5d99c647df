import { type Query, api, get, path } from '../core/api.js';
import type { Look } from '../core/format.js';
import type { Json, JsonObject } from '../core/json.js';
import type { TraitRelation } from '../core/types.js';

export interface Shape {
  readonly valueType?: string | null;
  readonly isArray?: boolean;
}

export interface Column extends Shape, Look {
  readonly id: string;
  readonly key: string;
  readonly locale: string | null;
  readonly writeLayer: string | null;
  /** The relation that an edit changes. */
  readonly relation?: TraitRelation;
  readonly title: string;
  readonly valueType: string | null;
  readonly config: JsonObject;
  readonly sortable: boolean;
  readonly filterable: boolean;
  readonly editable: boolean;
  readonly required: boolean;
  readonly reason?: string;
  readonly oneOf?: readonly Json[];
}

export interface Cell extends Shape {
  readonly value: Json;
  readonly isSet: boolean;
  readonly editable: boolean;
  readonly reason?: string;
  readonly layer?: string | null;
  readonly generator?: string;
}

export interface Row {
  readonly id: string;
  readonly columns: readonly Cell[];
}

interface Layout {
  readonly position: number;
  readonly grid: { readonly trait: string; readonly writeLayer: string | null };
  readonly columns: readonly Column[];
}

export interface RowsRequest {
  readonly id: string;
  /** The layerset, the moment and the write layer. */
  readonly lens: Query;
  readonly filter?: string;
  /** The ids of the columns to leave out. */
  readonly hidden: readonly string[];
  /** Pimcore's filters and order, without paging. They depend on the types of the columns. */
  readonly filters: (columns: readonly Column[]) => object;
}

const blockSize = 200;
const keptBlocks = 100;

/** The rows of one request at one position, fetched in blocks as they are needed. */
export class Rows {
  total = 0;
  private readonly blocks = new Map<number, readonly Row[]>();

  private constructor(
    readonly request: RowsRequest,
    readonly layout: Layout,
    /** With the hidden ones, which may still filter and sort. */
    readonly allColumns: readonly Column[],
  ) {}

  /** `first` and `last` are the rows that are wanted at once. */
  static async open(request: RowsRequest, first: number, last: number, signal: AbortSignal) {
    const layout = await get<Layout>(path('grids', request.id, 'columns'), request.lens, signal);
    const shown = layout.columns.filter(({ id }) => !request.hidden.includes(id));
    const columns = shown.length > 0 ? shown : layout.columns;
    const rows = new Rows(request, { ...layout, columns }, layout.columns);
    await rows.fetch(first, last, signal);
    return rows;
  }

  /** What a request for these rows, or for their export, sends. */
  get call() {
    const { lens, filter, filters } = this.request;
    const { position, columns } = this.layout;
    return {
      query: { ...lens, filter, at: position },
      filters: filters(this.allColumns),
      columns:
        columns.length < this.allColumns.length
          ? columns.map(({ id }) => ({ key: id }))
          : undefined,
    };
  }

  at(index: number): Row | undefined {
    return this.blocks.get(Math.floor(index / blockSize))?.[index % blockSize];
  }

  has(first: number, last: number): boolean {
    return this.missing(first, last).length === 0;
  }

  async fetch(first: number, last: number, signal?: AbortSignal): Promise<void> {
    const { query, filters, columns } = this.call;
    const route = path('grids', this.request.id, 'rows');
    for (const block of this.missing(first, last)) {
      const body = { columns, filters: { ...filters, page: block + 1, pageSize: blockSize } };
      const page = await api<{ totalItems: number; items: Row[] }>('POST', route, {
        query,
        body,
        signal,
      });
      this.total = page.totalItems;
      this.blocks.set(block, page.items);
    }
    const distance = (block: number) => Math.abs(block - (first + last) / 2 / blockSize);
    const nearestFirst = [...this.blocks.keys()].sort((a, b) => distance(a) - distance(b));
    for (const block of nearestFirst.slice(keptBlocks)) this.blocks.delete(block);
  }

  private missing(first: number, last: number): number[] {
    const blockOf = (index: number) => Math.floor(Math.max(0, index) / blockSize);
    const blocks = [];
    for (let block = blockOf(first); block <= blockOf(last); block++)
      if (!this.blocks.has(block)) blocks.push(block);
    return blocks;
  }
}
