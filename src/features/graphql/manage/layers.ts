import type { Actor } from '../../../domain/actor.js';
import { type Definitions, coreLayers } from '../../../domain/definitions/definitions.js';
import { type LayerDefinition, layerStates } from '../../../domain/definitions/types.js';
import { configLayer } from '../../../domain/ids.js';
import { requireWithin } from '../../../domain/limits.js';
import { defaultMaxLength } from '../../../platform/field-rules.js';
import { itemsIn } from '../arguments.js';
import type { Maybe } from '../session.js';

export interface LayerInput {
  readonly id: string;
  readonly description: string;
  readonly color: number;
  readonly generators: readonly Maybe<string>[];
  readonly state?: Maybe<string>;
  readonly clConfigID?: Maybe<string>;
}

const white = -1;

export const layerIds = (definitions: Definitions): string[] => [
  ...coreLayers.keys(),
  ...definitions.all('layer').keys(),
];

/** `LayerDataType` */
export function showLayer(actor: Actor, definitions: Definitions, id: string): object {
  const {
    description = '',
    color,
    state = 'active',
    generators = [],
    clConfigID = '',
  } = definitions.layer(id) ?? {};
  return {
    id,
    description,
    color: toArgb(color),
    state: state.toUpperCase(),
    generators,
    clConfigID,
    writable: id !== configLayer && actor.mayWrite(id),
    isMetaConfigurationLayer: id === configLayer,
  };
}

/** Defaults are left out, so that putting back what was read changes nothing. */
export function readLayer(input: LayerInput, current: LayerDefinition): LayerDefinition {
  const { description, clConfigID } = input;
  requireWithin(description.length, defaultMaxLength, 'characters in a description');
  requireWithin(clConfigID?.length ?? 0, defaultMaxLength, 'characters in clConfigID');
  const generators = itemsIn(input.generators, 'layer.generators');
  const color = input.color === toArgb(current.color) ? current.color : fromArgb(input.color);
  const state = layerStates.find((each) => each.toUpperCase() === input.state);
  return {
    ...(description && { description }),
    ...(color && { color }),
    ...(generators.length > 0 && { generators }),
    ...(state && state !== 'active' && { state }),
    ...(clConfigID && { clConfigID }),
  };
}

/** omnikeeper's colour is a signed integer whose bytes are alpha, red, green and blue. */
function toArgb(color = ''): number {
  const digits = /^#[0-9a-f]{3,4}$/i.test(color) ? color.replace(/\w/g, '$&$&') : color;
  const [, rgb, alpha = 'ff'] = /^#([0-9a-f]{6})([0-9a-f]{2})?$/i.exec(digits) ?? [];
  return rgb ? Number.parseInt(alpha + rgb, 16) | 0 : white;
}

function fromArgb(argb: number): string {
  const digits = (argb >>> 0).toString(16).padStart(8, '0');
  return `#${digits.slice(2)}${digits.startsWith('ff') ? '' : digits.slice(0, 2)}`;
}
