import type { Actor } from '../actor.js';
import { type Definitions, coreLayers } from '../definitions/definitions.js';
import { plainId, requireId } from '../ids.js';
import { limits, requireWithin } from '../limits.js';
import { quote, refuse } from '../refusal.js';
import { suggest } from '../suggest.js';

/** The layers that the actor may read, without those of the core. */
export const readableLayers = (actor: Actor, definitions: Definitions): string[] =>
  [...definitions.all('layer').keys()].filter((layer) => actor.mayRead(layer));

/**
 * The layerset without repeats, once the actor may read it and each layer is known to `definitions`
 * or `also`. Permission comes first, so that a refusal does not tell which layers exist.
 */
export function requireLayers(
  actor: Actor,
  layers: readonly string[],
  definitions: Definitions,
  also = definitions,
): readonly string[] {
  requireWithin(layers.length, limits.layersInSet, 'layers', 'layers');
  for (const layer of layers) actor.requireRead(requireId(layer, plainId, 'layer', 'layers'));
  for (const layer of layers) {
    if (definitions.layer(layer) || also.layer(layer)) continue;
    const known = [
      ...readableLayers(actor, definitions),
      ...(layer.startsWith('_') ? coreLayers.keys() : []),
    ];
    throw refuse(
      'not-found',
      'layer.unknown',
      'layers',
      `There is no layer ${quote(layer)}. ${suggest(layer, known)}`,
    );
  }
  return layers.length > 1 ? [...new Set(layers)] : layers;
}
