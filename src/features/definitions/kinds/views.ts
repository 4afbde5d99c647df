import { limits } from '../../../domain/limits.js';
import { Field } from '../../../platform/fields.js';
import { Identified, type Resource } from './resource.js';

export class ViewBody extends Identified {
  @Field('The layerset.', {
    type: 'string',
    list: true,
    required: true,
    minItems: 1,
    maxItems: limits.layersInSet,
  })
  readonly layers!: string[];

  @Field('The traits whose entities it keeps ready.', {
    type: 'string',
    list: true,
    required: true,
    minItems: 1,
  })
  readonly traits!: string[];
}

export const views: Resource<ViewBody> = {
  kind: 'view',
  path: 'views',
  body: ViewBody,
  define: ({ layers, traits }) => ({ layers: [...new Set(layers)], traits: [...new Set(traits)] }),
};
