import { computed } from '@preact/signals';
import { params } from './address.js';
import { isPast, layerset, model } from './estate.js';

export const mayWrite = (layer: string): boolean =>
  model.value.layers.some(({ id, writable }) => id === layer && writable);

export const writableLayers = (): string[] => layerset.value.filter(mayWrite);

/** The one that the URL names, or else the highest that the user may write to. */
export const chosenWriteLayer = computed(() => {
  const writable = writableLayers();
  return writable.find((id) => id === params.value.write) ?? writable[0];
});

/** Where a change of what this layer gives would go. Undefined if it could not show. */
export function writeLayerOver(layer?: string): string | undefined {
  const write = isPast.value ? undefined : chosenWriteLayer.value;
  const place = (id: string) => layerset.value.indexOf(id);
  return write && (layer === undefined || place(layer) >= place(write)) ? write : undefined;
}

/** The past is read-only. */
export const mayWriteNow = (layer: string): boolean => !isPast.value && mayWrite(layer);
