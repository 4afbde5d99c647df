import { limits } from '../../../domain/limits.js';
import { Field } from '../../../platform/fields.js';
import { Identified, type Resource } from './resource.js';

export class ConsoleViewBody extends Identified {
  @Field('What the console calls it.', {
    type: 'string',
    required: true,
    minLength: 1,
    maxLength: 200,
  })
  readonly title!: string;

  @Field('The page of the console, such as grids/trait:host or charts/host.', {
    type: 'string',
    required: true,
    pattern: [/^(grids|charts|search)(\/[\w.:%-]+)?$/, 'search, grids/ID or charts/TRAIT'],
  })
  readonly page!: string;

  @Field('The layerset. Whoever may read all of it sees the view.', {
    type: 'string',
    list: true,
    required: true,
    minItems: 1,
    maxItems: limits.layersInSet,
  })
  readonly layers!: string[];

  @Field("The page's parameters, as in its URL.", { type: 'object', values: 'string' })
  readonly parameters?: Record<string, string>;

  @Field('Shows a chart on the overview.', { type: 'boolean' })
  readonly pinned?: boolean;
}

export const savedViews: Resource<ConsoleViewBody> = {
  kind: 'savedView',
  path: 'saved-views',
  body: ConsoleViewBody,
};
