import { ensure } from '../../src/domain/maps.js';
import type { Heads } from './heads.js';
import type { Versions } from './versions.js';

export const pageBits = 10;
const pageKeys = 1 << pageBits;
/** Packing follows every link of a page's chains, so it is left until reads have spent about as much. */
const walksBeforePacking = pageKeys;
/** Longer chains are better served by their jump pointers. */
const versionsInPage = 32 * pageKeys;
const budgetBytes = 64 * 1024 * 1024;

/** The chains of neighbouring keys, side by side. */
export class Page {
  /** It knows the versions below this number. */
  end = 0;
  walks = 0;
  /** For each key where its chain starts. A chain is pairs of version and code, down to version 0. */
  cells = new Int32Array(0);

  codeBelow(key: number, limit: number): number {
    const { cells } = this;
    let at = cells[key & (pageKeys - 1)] as number;
    while ((cells[at] as number) >= limit) at += 2;
    return cells[at + 1] as number;
  }
}

const scratch = new Int32Array(3 * pageKeys + 2 * versionsInPage);

/**
 * Copies of the chains that scans of the past walk often. Versions lie in the order of the log, so
 * each step along a chain is a cache miss. In a page, the chains of a scan follow one another.
 */
export class PackedChains {
  private readonly pages = new Map<Heads, Page[]>();
  private bytes = 0;

  constructor(private readonly versions: Versions) {}

  /** The page for a reader who is about to walk so many of its chains, if one serves the limit. */
  page(heads: Heads, index: number, walks: number, limit: number): Page | undefined {
    const page = (ensure(this.pages, heads, (): Page[] => [])[index] ??= new Page());
    if (limit > page.end && (page.walks += walks) >= walksBeforePacking)
      this.pack(page, heads, index << pageBits);
    return limit <= page.end ? page : undefined;
  }

  clear(): void {
    this.pages.clear();
    this.bytes = 0;
  }

  private pack(page: Page, heads: Heads, firstKey: number): void {
    const { versions } = this;
    let at = pageKeys;
    for (let key = 0; key < pageKeys; key++) {
      scratch[key] = at;
      for (let version = heads.get(firstKey + key); ; version = versions.previous(version)) {
        if (at === scratch.length) return void (page.walks = -Infinity);
        scratch[at++] = version;
        scratch[at++] = versions.code(version);
        if (version === 0) break;
      }
    }
    this.bytes += (at - page.cells.length) * 4;
    page.cells = scratch.slice(0, at);
    page.end = versions.end;
    page.walks = 0;
    if (this.bytes > budgetBytes) this.clear();
  }
}
