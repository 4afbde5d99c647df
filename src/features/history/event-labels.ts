import { firstLabel } from '../../domain/entities/labels.js';
import type { EventView } from '../../domain/event-views.js';
import { readableLayers } from '../../domain/layers/layerset.js';
import { Lens } from '../../domain/layers/lens.js';
import type { Read } from '../../read/reads.js';
import type { Store } from '../../write/store.js';

const labelFields = [
  ['ci', 'label'],
  ['from', 'fromLabel'],
  ['to', 'toLabel'],
] as const;

/** Labels the CIs of events as they were called after the changeset, or else before it. */
export function eventLabeller(
  { timeline }: Store,
  { actor, layers = [] }: Read,
): (view: EventView, position: number) => EventView {
  const readable = [...new Set([...layers, ...readableLayers(actor, timeline.now().definitions)])];
  let last: { position: number; lenses: Lens[] } | undefined;
  return (view, position) => {
    if (last?.position !== position) {
      const lenses = [position, position - 1].map((each) => new Lens(timeline.at(each), readable));
      last = { position, lenses };
    }
    const labels: Record<string, string> = {};
    for (const [field, labelField] of labelFields) {
      const ciid = view[field];
      const label = typeof ciid === 'string' ? firstLabel(last.lenses, ciid) : undefined;
      if (label !== undefined) labels[labelField] = label;
    }
    return { ...view, ...labels };
  };
}
