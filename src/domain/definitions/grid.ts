import type { JsonObject } from '../json.js';

/** omnikeeper's fields name an attribute. Pimcore's `key`, `type`, `locale` and `config` say more. */
export interface GridColumnDefinition {
  readonly sourceAttributeName?: string;
  readonly columnDescription?: string;
  /** `>` or `<`, and a predicate. */
  readonly sourceAttributePath?: readonly string[];
  readonly valueType?: string;
  /** Default: the grid's. An empty text makes the column read-only. */
  readonly writeLayer?: string;
  readonly key?: string;
  readonly type?: string;
  readonly locale?: string;
  readonly group?: string | readonly string[];
  /** PHP writes an empty one as a list. */
  readonly config?: JsonObject | readonly never[];
}

export interface GridConfiguration {
  readonly trait: string;
  readonly readLayerset: readonly string[];
  readonly writeLayer?: string;
  readonly showCIIDColumn?: boolean;
  /** The predicate from a CI to its parent. After `<`, from a parent to its children. */
  readonly hierarchy?: string;
  readonly columns: readonly GridColumnDefinition[];
}

export interface GridDefinition {
  readonly speakingName?: string;
  readonly description?: string;
  readonly configuration: GridConfiguration;
}

/** The texts of one locale, by key. */
export interface TranslationDefinition {
  readonly messages: Readonly<Record<string, string>>;
}

export const gridLimits = {
  /** @limit Grids | Columns */
  columns: 2500,
  /** @limit Grids | Sources in an advanced column */
  sourcesInColumn: 100,
  /** @limit Grids | Column filters in a request */
  columnFilters: 100,
  /** @limit Grids | Cells in a page */
  cellsInPage: 250_000,
  /** @limit Grids | Names in a `fullpath` | The last {} */
  hierarchyDepth: 256,
  /** @limit Grids | Rows in an edit */
  rowsInEdit: 100_000,
  /** @limit Imports and exports | CIs listed by a dry run, and errors listed */
  listedRows: 1000,
  /** @limit Grids | Texts in a translation */
  messages: 100_000,
} as const;
