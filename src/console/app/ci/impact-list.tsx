import { writeCsv } from '../../text/csv.js';
import { type Query, largestPage, list, path } from '../core/api.js';
import { download } from '../core/download.js';
import { useAction } from '../core/hooks.js';
import type { Ci, Direction } from '../core/types.js';
import { CiLink } from '../ui/parts.js';
import { ProblemNote } from '../ui/states.js';
import { labelOf } from './fields.js';
import { wordingOf } from './relations.js';

interface Step {
  readonly predicate: string;
  readonly direction: Direction;
}

export interface Reached {
  readonly ciid: string;
  readonly label: string | null;
  readonly depth: number;
  readonly path: readonly string[];
  readonly via: readonly Step[];
  readonly relations?: readonly (Step & { readonly ciid: string })[];
}

/** Each CI with the last step of its shortest way. */
function linesOf(ci: Ci, reached: readonly Reached[]) {
  const labels = new Map([ci, ...reached].map((each) => [each.ciid, labelOf(each)]));
  return reached.map(({ ciid, depth, path, via }) => {
    const step = via.at(-1);
    const relation = step ? wordingOf(step.predicate, step.direction === 'in' ? 'out' : 'in') : '';
    const [label = '', through = ''] = [ciid, path.at(-2) ?? ''].map((id) => labels.get(id));
    return { ciid, label, depth, relation, through };
  });
}

async function exportAll(ci: Ci, query: Query): Promise<void> {
  const reached: Reached[] = [];
  let cursor: string | undefined;
  do {
    const asked = { ...query, limit: largestPage, cursor };
    const page = await list<Reached>(path('cis', ci.ciid, 'impact'), asked);
    reached.push(...page.items);
    cursor = page.next ?? undefined;
  } while (cursor);
  const fields = ['label', 'depth', 'relation', 'through', 'ciid'] as const;
  const rows = linesOf(ci, reached).map((line) => fields.map((field) => String(line[field])));
  download(`${labelOf(ci)} impact.csv`, new Blob([writeCsv([fields, ...rows])]));
}

export function ImpactList(props: { ci: Ci; reached: readonly Reached[]; query: Query }) {
  const { ci, reached, query } = props;
  const { problem, isBusy, run } = useAction();
  return (
    <details class="impact-list">
      <summary class="padded">As a list</summary>
      <table>
        {linesOf(ci, reached).map(({ ciid, label, depth, relation, through }) => (
          <tr>
            <td>
              <CiLink ciid={ciid} name={label} />
            </td>
            <td class="muted">
              {relation} {through}
            </td>
            <td class="tight muted">depth {depth}</td>
          </tr>
        ))}
      </table>
      <div class="padded stack">
        <ProblemNote problem={problem} />
        <button disabled={isBusy} onClick={() => run(() => exportAll(ci, query))}>
          Export as CSV
        </button>
      </div>
    </details>
  );
}
