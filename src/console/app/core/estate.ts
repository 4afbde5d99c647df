// What every page reads through: today's model, the layerset and the moment.
import { computed, signal } from '@preact/signals';
import { params, setParams } from './address.js';
import { get, largestPage, list } from './api.js';
import type { Caller, Layer, Predicate, SavedGrid, Trait } from './types.js';

export interface Model {
  readonly caller: Caller;
  readonly layers: readonly Layer[];
  readonly traits: readonly Trait[];
  readonly grids: readonly SavedGrid[];
  readonly predicates: readonly Predicate[];
}

/** By convention it holds people's corrections, which are there to win. */
export const editsLayer = 'manual';

const layersInSet = 64;
const lastLayersKey = 'strata.layers';

export const model = signal<Model>({
  caller: { name: '', permissions: [] },
  layers: [],
  traits: [],
  grids: [],
  predicates: [],
});

/** The newest position that the console has heard of. */
export const head = signal(0);

export function advanceTo(position: number): void {
  if (position > head.peek()) head.value = position;
}

export async function loadModel(signal?: AbortSignal): Promise<void> {
  const all = <T>(kind: string) => list<T>(kind, { limit: largestPage }, signal);
  const [caller, layers, traits, grids, predicates] = await Promise.all([
    get<Caller>('whoami', {}, signal),
    all<Layer>('layers'),
    all<Trait>('traits'),
    all<SavedGrid>('grids'),
    all<Predicate>('predicates'),
  ]);
  const loaded = {
    caller,
    layers: layers.items,
    traits: traits.items,
    grids: grids.items,
    predicates: predicates.items,
  };
  if (JSON.stringify(loaded) !== JSON.stringify(model.peek())) model.value = loaded;
  advanceTo(layers.position);
}

export const isBuiltIn = (id: string): boolean => id.startsWith('__');

export const ownTraits = computed(() =>
  model.value.traits.filter(({ source }) => source !== 'core'),
);

export const manages = computed(() =>
  model.value.caller.permissions.some((each) => each === '*' || each === 'ok.management'),
);

/** The last layerset chosen here, or else every layer, in the order that the saved grids use. */
function usualLayers({ layers, grids }: Model): string[] {
  const known = layers.map(({ id }) => id);
  const isKnown = (id: string) => known.includes(id);
  const last = localStorage.getItem(lastLayersKey)?.split(',');
  if (last?.every(isKnown)) return last;
  const ordered = grids
    .map(({ configuration }) => configuration.readLayerset)
    .sort((a, b) => b.length - a.length);
  return [...new Set([...ordered.flat(), editsLayer, ...known])]
    .filter((id) => isKnown(id) && !isBuiltIn(id))
    .slice(0, layersInSet);
}

const layersText = computed(() => params.value.layers ?? usualLayers(model.value).join());

export const layerset = computed(() => layersText.value.split(',').filter(Boolean));

export function chooseLayers(layers: readonly string[]): void {
  localStorage.setItem(lastLayersKey, layers.join());
  setParams({ layers: layers.join() });
}

/** The moment that is shown, unless it is the present. */
export const at = computed(() => params.value.at || undefined);

export const isPast = computed(() => at.value !== undefined);

export function travelTo(position?: number): void {
  setParams(
    position === undefined ? { at: undefined, definitions: undefined } : { at: `${position}` },
  );
}

const definitions = computed(() => (isPast.value ? params.value.definitions : undefined));

/** The query of a read. */
export const lens = computed(() => ({
  layers: layersText.value,
  at: at.value,
  definitions: definitions.value,
}));

/** Changes whenever a read through the lens may give another answer. */
export const lensKey = computed(() => JSON.stringify([lens.value, at.value ?? head.value]));

const palette = ['#7c3aed', '#0891b2', '#db2777', '#65a30d', '#ea580c', '#4f46e5', '#0d9488'];

export function colorOf(layer: string): string {
  const { layers } = model.value;
  const index = layers.findIndex(({ id }) => id === layer);
  return layers[index]?.color ?? palette[index % palette.length] ?? 'gray';
}
