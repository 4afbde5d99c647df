import { coreLayers } from '../../../domain/definitions/definitions.js';
import { type LayerDefinition, layerStates } from '../../../domain/definitions/types.js';
import { configLayer } from '../../../domain/ids.js';
import { Field } from '../../../platform/fields.js';
import { Identified, type Resource } from './resource.js';

export class LayerBody extends Identified {
  @Field('What the layer is for.', { type: 'string' })
  readonly description?: string;

  @Field('Its colour in the console.', {
    type: 'string',
    pattern: [/^(#[0-9a-f]{3,8}|[a-z]{1,24})$/i, 'a colour, like #3b82f6 or teal'],
  })
  readonly color?: string;

  @Field('The generators that it links, in the order in which they run.', {
    type: 'string',
    list: true,
  })
  readonly generators?: string[];

  @Field("A label for omnikeeper's clients. Default: active.", {
    type: 'string',
    oneOf: layerStates,
  })
  readonly state?: LayerDefinition['state'];

  @Field("A label for omnikeeper's clients.", { type: 'string' })
  readonly clConfigID?: string;

  @Field('Whether the caller may write to it.', { type: 'boolean', readOnly: true })
  readonly writable?: boolean;
}

export const layers: Resource<LayerBody> = {
  kind: 'layer',
  path: 'layers',
  body: LayerBody,
  builtIn: () => coreLayers,
  derive: (id, _definitions, actor) => ({ writable: id !== configLayer && actor.mayWrite(id) }),
};
