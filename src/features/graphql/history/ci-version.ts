import { derivedId } from '../../../domain/ids.js';
import type { Lens } from '../../../domain/layers/lens.js';
import { ensure } from '../../../domain/maps.js';
import { formatMicros } from '../../../domain/time.js';
import type { Work } from '../../../domain/work.js';
import type { Ci } from '../cis/ci.js';
import type { Resolvers } from '../schema/parts.js';
import type { Session } from '../session.js';
import { changesetsIn } from './queries.js';

const moments = new WeakMap<Session, WeakMap<Lens, object>>();

/** The fields of `MergedCIType` by which a client's cache tells the views of one CI apart. */
export const ciVersionFields: Resolvers = {
  layerhash: ({ lens }: Ci) => Number.parseInt(derivedId(...lens.layers).slice(-12), 16),

  *atTime({ lens }: Ci, _args, session) {
    const known = ensure(moments, session, () => new WeakMap<Lens, object>());
    if (!known.has(lens)) known.set(lens, yield* momentOf(session, lens));
    return known.get(lens);
  },
};

/** Goes by the changesets of the lens's own layers, so that it tells nothing of any other. */
function* momentOf(session: Session, { layers, snapshot }: Lens): Work<object> {
  if (snapshot.uncommitted)
    return { time: formatMicros(session.draft.setting.time), isLatest: true };
  const [last] = yield* changesetsIn(session, layers, { to: snapshot.position, limit: 1 });
  const later = yield* changesetsIn(session, layers, { from: snapshot.position + 1, limit: 1 });
  return { time: last?.timestamp ?? formatMicros(0), isLatest: later.length === 0 };
}
