import type { Ci } from '../core/types.js';
import { Card, LayerTag, Time } from '../ui/parts.js';

const rules = new Map([
  ['new', 'It made this CI'],
  ['key', 'Matched by its own key'],
  ['merge', 'Merged by a person'],
  ['earlier', 'Matched by an earlier run'],
]);

export function Sources({ ci: { sources } }: { ci: Ci }) {
  if (!sources?.length) return null;
  return (
    <Card title="Sources">
      <table class="facts">
        {sources.map(({ source, layer, rule, key, lastSeen, stale }) => (
          <tr>
            <th scope="row">{source}</th>
            <td class="fact">
              Last seen <Time time={lastSeen} /> {stale && <span class="badge warn">stale</span>}
              <div class="muted" title={key}>
                {rules.get(rule) ?? `Matched by ${rule}`}
              </div>
            </td>
            <td class="tight">
              <LayerTag layer={layer} />
            </td>
          </tr>
        ))}
      </table>
    </Card>
  );
}
