import type { NoteKind } from '../../src/domain/snapshot/notes.js';
import { type History, seriesOf } from '../history/history.js';
import { Series } from '../history/series.js';
import { ChainBlock } from './chain-block.js';
import type { Dictionary } from './dictionary.js';
import { Heads } from './heads.js';

/** What a column's keys are: rows for `attribute` and `status`, edges, definition slots, or those of notes. */
export type ColumnKind = 'attribute' | 'relation' | 'status' | 'definition' | NoteKind;

const decodeChains = (content: Uint8Array, first: number) => new ChainBlock(content, first);

/** One attribute name of one layer, a layer's relations, the statuses, the definitions, or one kind of note. */
export class VersionColumn {
  readonly heads = new Heads();
  /** The slots of purged CIs, all of whose versions read as removals. */
  erased?: Set<number>;
  private readonly pages: (Series<ChainBlock> | undefined)[] = [];

  constructor(
    private readonly history: History,
    readonly number: number,
    readonly kind: ColumnKind,
    readonly layer: string,
    readonly name: string,
    readonly values: Dictionary,
  ) {
    values.holders.push(this.heads);
  }

  /** What the file has of a page. */
  chains(page: number): Series<ChainBlock> {
    while (this.pages.length <= page) this.pages.push(undefined);
    return (this.pages[page] ??= new Series(
      this.history,
      seriesOf.chains(this.number, page),
      decodeChains,
    ));
  }
}
