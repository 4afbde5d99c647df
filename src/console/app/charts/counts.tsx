import { largestPage, list, path } from '../core/api.js';
import { lens, lensKey } from '../core/estate.js';
import { number } from '../core/format.js';
import { useLoad } from '../core/hooks.js';
import { Await, Empty } from '../ui/states.js';
import { Canvas } from './canvas.js';
import { type Group, type Question, labelOf, rowsHref } from './question.js';

/** @limit The console | Bars in a chart of counts | The {} largest */
const barsAtMost = 30;

export function Counts({ question, most = barsAtMost }: { question: Question; most?: number }) {
  const { trait, layers, filter, by } = question;
  const query = { ...lens.value, layers, filter, groupBy: by, limit: largestPage };
  const loaded = useLoad(
    (signal) => list<Group>(path('entities', trait, 'summary'), query, signal),
    [lensKey.value, question],
  );
  return (
    <Await of={loaded}>
      {({ items, total }) => {
        const groups = items.filter(({ count }) => count > 0).sort((a, b) => b.count - a.count);
        const shown = groups.slice(0, most);
        if (shown.length === 0) return <Empty title="Nothing matches at this moment" />;
        const bars = shown.map((group) => ({ label: labelOf(group), value: group.count }));
        const open = (index: number) =>
          shown[index] && (location.hash = rowsHref(question, shown[index]));
        return (
          <>
            <Canvas label={`Counts of ${trait}`} drawing={{ kind: 'bars', bars }} onPick={open} />
            <nav class="legend" aria-label={`Rows of ${trait} by ${by ?? 'nothing'}`}>
              {shown.map((group) => (
                <a href={rowsHref(question, group)}>
                  <span class="clipped">{labelOf(group)}</span> <b>{number(group.count)}</b>
                </a>
              ))}
              {groups.length > shown.length && (
                <span class="muted">
                  and {number(total - shown.length)} more
                  {total > items.length &&
                    `. Only the first ${number(items.length)} were compared.`}
                </span>
              )}
            </nav>
          </>
        );
      }}
    </Await>
  );
}
