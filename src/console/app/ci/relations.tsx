import { useState } from 'preact/hooks';
import { at, model } from '../core/estate.js';
import { compareTexts } from '../core/format.js';
import { useNames } from '../core/names.js';
import type { Ci, Direction } from '../core/types.js';
import { Card, CiLink, LayerTag, More } from '../ui/parts.js';
import { Empty } from '../ui/states.js';

export function wordingOf(predicate: string, direction: Direction): string {
  const known = model.value.predicates.find(({ id }) => id === predicate);
  if (direction === 'out') return known?.wordingFrom ?? predicate;
  return known?.wordingTo ?? `← ${predicate}`;
}

export function Relations({ ci }: { ci: Ci }) {
  const [limit, setLimit] = useState(100);
  const all = (['out', 'in'] as const).flatMap((direction) => [
    ...ci.relations[direction].map((each) => ({ ...each, direction, isMasked: false })),
    ...ci.masked.relations[direction].map((each) => ({ ...each, direction, isMasked: true })),
  ]);
  const shown = all.slice(0, limit);
  const names = useNames(
    shown.map(({ ciid }) => ciid),
    at.value,
  );
  const sortKey = ({ direction, predicate, ciid }: (typeof all)[number]) =>
    `${direction === 'out' ? 0 : 1} ${predicate} ${names.get(ciid) ?? ciid}`;
  shown.sort((a, b) => compareTexts(sortKey(a), sortKey(b)));
  return (
    <Card title="Relations">
      {all.length === 0 && <Empty title="No relations">It has none in these layers.</Empty>}
      <table>
        {shown.map(({ predicate, direction, ciid, layer, isMasked }) => (
          <tr>
            <th scope="row" title={predicate}>
              {wordingOf(predicate, direction)}
            </th>
            <td>
              <CiLink ciid={ciid} name={names.get(ciid)} />{' '}
              {isMasked && <span class="badge">masked</span>}
            </td>
            <td class="tight">
              <LayerTag layer={layer} />
            </td>
          </tr>
        ))}
      </table>
      <More shown={shown.length} total={all.length} onMore={setLimit} />
    </Card>
  );
}
