// An event holds the values of its own layer. People saw what the whole layerset gave.
import { Problem, get, path } from '../core/api.js';
import { layerset } from '../core/estate.js';
import { plainValue } from '../core/format.js';
import { useLoad } from '../core/hooks.js';
import type { Ci, LayerEntry, LogEvent } from '../core/types.js';

/** @limit The console | Reads of a CI for one list of events | {}. Further events show the values of their own layer. */
const readAtMost = 100;

/** Without a position, it is yet to happen. */
export type PlacedEvent = LogEvent & { readonly position?: number };

export interface Seen {
  readonly before?: LayerEntry;
  readonly after?: LayerEntry;
  readonly type?: string;
}

type Stacks = Pick<Ci, 'attributes'> & { readonly masked: Pick<Ci, 'attributes'> };

const nothing: Stacks = { attributes: {}, masked: { attributes: {} } };

const keyOf = ({ ci, position }: PlacedEvent) => `${ci} ${position}`;

/** Gives the winning entries before and after an event, once its CI has been read. */
export function useSeenValues(events: readonly PlacedEvent[]) {
  const layers = layerset.value;
  const isShown = ({ name, layer = '' }: PlacedEvent) =>
    name !== undefined && layers.length > 1 && layers.includes(layer);
  const shown = events.filter(isShown);
  const wanted = [...new Map(shown.map((event) => [keyOf(event), event]))].slice(0, readAtMost);
  const { data } = useLoad(
    async (signal) => {
      const found = new Map<string, Stacks>();
      for (const [key, { ci = '', position }] of wanted) {
        const query = { layers, at: position && position - 1 };
        const stacks = await get<Ci>(path('cis', ci), query, signal).catch((error: unknown) => {
          if (error instanceof Problem && error.status === 404) return nothing;
          throw error;
        });
        found.set(key, stacks);
      }
      return { found, layers };
    },
    [wanted.map(([key]) => key), layers],
  );
  return (event: PlacedEvent): Seen | undefined => {
    const stacks = isShown(event) ? data?.found.get(keyOf(event)) : undefined;
    if (!stacks || !data) return undefined;
    const together = shown.filter(
      (each) => keyOf(each) === keyOf(event) && each.name === event.name,
    );
    return seenIn(stacks, event.name ?? '', together, data.layers);
  };
}

function seenIn(ci: Stacks, name: string, events: readonly LogEvent[], layers: string[]): Seen {
  const mask = new Map(Object.entries(ci.masked.attributes)).get(name);
  const top = mask ? { ...mask, mask: true } : new Map(Object.entries(ci.attributes)).get(name);
  const before = top ? [top, ...top.hidden] : [];
  const kept = before.filter(
    ({ layer, generator }) => generator ?? !events.some((event) => event.layer === layer),
  );
  const written = events.flatMap(({ type, layer = '', value }): LayerEntry[] => {
    if (type === 'AttributeRemoved') return [];
    return [{ layer, value: plainValue(value), mask: type === 'AttributeMasked' }];
  });
  const [after] = [...kept, ...written].sort(
    (a, b) => layers.indexOf(a.layer) - layers.indexOf(b.layer),
  );
  return { before: before[0], after, type: top?.type };
}
