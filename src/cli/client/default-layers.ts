import { type ReadFlags, commaList } from '../options.js';
import { note } from '../output/print.js';
import type { Client } from './client.js';

/** By convention this layer holds people's corrections, which are there to win. */
const topLayer = 'manual';

/** `--layers`, else STRATA_LAYERS, else every layer that the caller may read, by id. */
export async function layersToRead(
  client: Client,
  { layers }: ReadFlags,
): Promise<readonly string[]> {
  const named = layers ?? commaList(process.env.STRATA_LAYERS ?? '');
  if (named.length > 0) return named;
  const found: string[] = [];
  for await (const { id } of (await client.stream<{ id: string }>('layers')).items) {
    if (id === topLayer) found.unshift(id);
    else if (!id.startsWith('__')) found.push(id);
  }
  if (found.length > 1) note(`Reading the layers ${found.join()}. Choose others with --layers.`);
  return found;
}
