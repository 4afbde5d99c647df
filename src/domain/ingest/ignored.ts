import type { Warning } from '../writes/draft.js';

const kindsListed = 50;
const furtherKinds = 'Further fields are unknown, and ignored.';

/** What a document holds in vain. A source repeats it in every entry, so each kind is told once. */
export class Ignored {
  /** The entry that is being read. Default: the document itself. */
  list?: string;
  index = 0;
  private readonly kinds = new Map<string, { readonly path: string; count: number }>();

  readonly note = (what: string): void => {
    const kind = this.kinds.has(what) || this.kinds.size < kindsListed ? what : furtherKinds;
    const known = this.kinds.get(kind);
    if (known) known.count++;
    else this.kinds.set(kind, { path: this.list ? `${this.list}[${this.index}]` : '', count: 1 });
  };

  get warnings(): Warning[] {
    return Array.from(this.kinds, ([what, { path, count }]) => ({
      code: 'ingest.ignored',
      message: `${path && `${path}${count > 1 ? ` and ${count - 1} more` : ''}: `}${what}`,
      path,
      count,
    }));
  }
}
