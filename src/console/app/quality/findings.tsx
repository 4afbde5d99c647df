import type { ComponentChildren } from 'preact';
import { useState } from 'preact/hooks';
import { params } from '../core/address.js';
import { list } from '../core/api.js';
import { lens, lensKey } from '../core/estate.js';
import { useLoad } from '../core/hooks.js';
import { DataTable } from '../ui/data-table.js';
import { More } from '../ui/parts.js';
import { Await, Empty } from '../ui/states.js';

export interface Finding {
  readonly ciid: string;
  readonly label: string | null;
}

interface FindingsProps<T> {
  readonly kind: string;
  readonly headings: readonly string[];
  /** What it says if there are none. */
  readonly none: string;
  readonly children: (finding: T) => ComponentChildren;
}

export function Findings<T>({ kind, headings, none, children }: FindingsProps<T>) {
  const [limit, setLimit] = useState(25);
  const query = { ...lens.value, trait: params.value.trait, limit };
  const loaded = useLoad(
    (signal) => list<T>(`quality/${kind}`, query, signal),
    [lensKey.value, query],
  );
  return (
    <Await of={loaded}>
      {({ items, total }) =>
        total === 0 ? (
          <Empty title={none} />
        ) : (
          <>
            <DataTable headings={headings}>{items.map((item) => children(item))}</DataTable>
            <More shown={items.length} total={total} onMore={setLimit} />
          </>
        )
      }
    </Await>
  );
}
