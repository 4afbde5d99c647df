import { href } from '../core/address.js';
import type { Query } from '../core/api.js';
import { count } from '../core/format.js';
import type { Changeset } from '../core/types.js';
import { LayerTag, Time } from '../ui/parts.js';
import { Empty } from '../ui/states.js';

interface ChangesetListProps {
  readonly changesets: readonly Changeset[];
  readonly chosen?: number;
  /** What the links keep. */
  readonly query?: Query;
}

export function ChangesetList({ changesets, chosen, query }: ChangesetListProps) {
  if (changesets.length === 0)
    return <Empty title="No changeset">Every write appears here as soon as it is made.</Empty>;
  return (
    <div class="entries">
      {changesets.map(({ position, time, actor, message, changes, layers }) => (
        <a
          key={position}
          href={href(`activity/${position}`, query)}
          aria-current={position === chosen || undefined}
        >
          <span class="row">
            <strong class="grow clipped">{message ?? `Changeset ${position}`}</strong>
            {layers.slice(0, 3).map((layer) => (
              <LayerTag layer={layer} />
            ))}
          </span>
          <span class="row muted">
            <span class="grow clipped">
              #{position} · {actor} · {count(changes, 'change')}
            </span>
            <Time time={time} />
          </span>
        </a>
      ))}
    </div>
  );
}
