import { useRef, useState } from 'preact/hooks';
import { model } from '../core/estate.js';
import { compareTexts, shortId } from '../core/format.js';
import type { Ci, Direction, Relation } from '../core/types.js';
import { writeLayerOver } from '../core/write-layer.js';
import { ChangesDialog, type Intent } from '../ui/changes-dialog.js';
import { Icon, IconButton } from '../ui/icon.js';
import { Card, CiLink, LayerTag, More } from '../ui/parts.js';
import { Empty } from '../ui/states.js';
import { LinkForm, relationChange } from './link-form.js';

type Shown = Relation & { readonly direction: Direction; readonly isMasked: boolean };

export function wordingOf(predicate: string, direction: Direction): string {
  const known = model.value.predicates.find(({ id }) => id === predicate);
  if (direction === 'out') return known?.wordingFrom ?? predicate;
  return known?.wordingTo ?? `← ${predicate}`;
}

const sortKey = ({ direction, predicate, ciid, label }: Shown) =>
  `${direction === 'out' ? 0 : 1} ${predicate} ${label ?? ciid}`;

export function Relations({ ci }: { ci: Ci }) {
  const [limit, setLimit] = useState(100);
  const [isLinking, setLinking] = useState(false);
  const [intent, setIntent] = useState<Intent>();
  const linkButton = useRef<HTMLButtonElement>(null);
  const all = (['out', 'in'] as const).flatMap((direction) => [
    ...ci.relations[direction].map((each) => ({ ...each, direction, isMasked: false })),
    ...ci.masked.relations[direction].map((each) => ({ ...each, direction, isMasked: true })),
  ]);
  const shown = all.slice(0, limit).sort((a, b) => compareTexts(sortKey(a), sortKey(b)));
  const layer = writeLayerOver();
  const stopLinking = () => {
    setLinking(false);
    linkButton.current?.focus();
  };
  return (
    <Card
      title="Relations"
      tools={
        layer && (
          <button ref={linkButton} onClick={() => setLinking(true)}>
            <Icon name="link" /> Link…
          </button>
        )
      }
    >
      {layer && isLinking && <LinkForm ci={ci} layer={layer} onClose={stopLinking} />}
      {all.length === 0 && <Empty title="No relations">It has none in these layers.</Empty>}
      <table class="facts">
        {shown.map((relation) => {
          const { predicate, direction, ciid, label, status, isMasked } = relation;
          const offered = intentFor(ci, relation);
          return (
            <tr>
              <th scope="row" title={predicate}>
                {wordingOf(predicate, direction)}
              </th>
              <td class="fact">
                <CiLink ciid={ciid} name={label} />{' '}
                {status && <span class="badge warn">{status}</span>}{' '}
                {isMasked && <span class="badge">masked</span>}
              </td>
              <td class="tight">
                <LayerTag layer={relation.layer} />
              </td>
              <td class="tight actions">
                {offered && (
                  <IconButton
                    icon={isMasked ? 'undo' : 'close'}
                    label={offered.title}
                    onClick={() => setIntent(offered)}
                  />
                )}
              </td>
            </tr>
          );
        })}
      </table>
      <More shown={shown.length} total={all.length} onMore={setLimit} />
      <ChangesDialog intent={intent} onClose={() => setIntent(undefined)} />
    </Card>
  );
}

/** What unlinks the CIs, or takes the mask off their link. */
function intentFor(ci: Ci, relation: Shown): Intent | undefined {
  const layer = writeLayerOver(relation.layer);
  const isOwn = layer === relation.layer;
  if (!layer || (relation.isMasked && !isOwn)) return undefined;
  const other = relation.label ?? shortId(relation.ciid);
  const change = relationChange(isOwn ? 'unrelate' : 'maskRelation', ci.ciid, relation);
  const changes = [{ ...change, layer }];
  if (relation.isMasked) {
    const effect = 'The mask goes, so that the layers below decide again.';
    return { title: `Give the link to ${other} back`, verb: 'Give back', effect, changes };
  }
  const effect = isOwn
    ? 'Both CIs stay as they are.'
    : `The layer ${relation.layer} keeps the link, but it no longer shows.`;
  return { title: `Unlink ${other}`, verb: 'Unlink', effect, changes };
}
