import { href } from '../core/address.js';
import { list, path } from '../core/api.js';
import { at, lens, lensKey } from '../core/estate.js';
import { shortId } from '../core/format.js';
import { useLoad } from '../core/hooks.js';
import type { Changeset } from '../core/types.js';
import { More, Time } from '../ui/parts.js';
import { Await, Empty } from '../ui/states.js';
import { Canvas } from './canvas.js';
import type { Question } from './question.js';

interface Moment {
  readonly position: number;
  readonly time: string;
}

interface Span {
  readonly ciid: string;
  readonly label?: string | null;
  readonly since: Moment;
  readonly until: Moment | null;
}

/** @limit The console | Spans on a time line */
const spansAtMost = 100;

/** When each entity passed the filter, up to the slider's moment. */
export function Spans({ question, most = spansAtMost }: { question: Question; most?: number }) {
  const { trait, layers, filter } = question;
  const loaded = useLoad(
    async (signal) => {
      const { definitions } = lens.value;
      const query = { layers, definitions, filter, to: at.value, labels: true, limit: most };
      const [spans, { items }] = await Promise.all([
        list<Span>(path('entities', trait, 'spans'), query, signal),
        list<Changeset>('changesets', { at: at.value, limit: 1 }, signal),
      ]);
      const newest = Date.parse(items[0]?.time ?? '') || 0;
      return { ...spans, end: at.value ? newest : Math.max(newest, Date.now()) };
    },
    [lensKey.value, question],
  );
  const ciHref = ({ ciid, since }: Span) => href(path('cis', ciid), { layers, at: since.position });
  const changesetOf = ({ position, time }: Moment) => (
    <a href={href(`activity/${position}`)}>
      <Time time={time} />
    </a>
  );
  return (
    <Await of={loaded}>
      {({ items, total, end }) => {
        if (total === 0) return <Empty title="Nothing has ever matched" />;
        const labels = new Map(items.map(({ ciid, label }) => [ciid, label ?? shortId(ciid)]));
        const ciids = [...labels.keys()];
        const spans = items.map(({ ciid, since, until }) => ({
          row: ciids.indexOf(ciid),
          from: Date.parse(since.time),
          to: until ? Date.parse(until.time) : end,
        }));
        return (
          <>
            <Canvas
              label={`When each ${trait} matched`}
              drawing={{ kind: 'spans', labels: [...labels.values()], spans }}
              onPick={(index) => items[index] && (location.hash = ciHref(items[index]))}
            />
            <table>
              <tr>
                {['CI', 'Since', 'Until'].map((title) => (
                  <th scope="col">{title}</th>
                ))}
              </tr>
              {items.map((span) => (
                <tr>
                  <td>
                    <a href={ciHref(span)}>{labels.get(span.ciid)}</a>
                  </td>
                  <td>{changesetOf(span.since)}</td>
                  <td>{span.until ? changesetOf(span.until) : <span class="muted">still</span>}</td>
                </tr>
              ))}
            </table>
            <More shown={items.length} total={total} />
          </>
        );
      }}
    </Await>
  );
}
