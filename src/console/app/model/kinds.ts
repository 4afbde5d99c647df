import type { JsonObject } from '../core/json.js';

export type Definition = JsonObject & { readonly id: string };

export interface FieldSpec {
  /** Its key, behind that of the object that holds it if there is one. */
  readonly key: readonly [string] | readonly [string, string];
  /** Another key with the same meaning. An object that has it keeps it. */
  readonly alias?: string;
  readonly label: string;
  readonly hint?: string;
  readonly input?:
    | 'list'
    | 'flag'
    | 'color'
    | 'code'
    | 'type'
    | 'direction'
    | 'layer'
    | 'trait'
    | 'scalar'
    | 'format'
    | 'choice-colors';
  /** Makes it a table. The fields that do not fit its rows are `details`. */
  readonly columns?: readonly FieldSpec[];
  readonly details?: readonly FieldSpec[];
}

export interface Kind {
  readonly noun: string;
  readonly title: string;
  readonly about: string;
  readonly fields: readonly FieldSpec[];
  /** What a new one starts as. */
  readonly blank: JsonObject;
}

export const valueTypes = 'text multiline_text integer double boolean datetime json yaml'.split(
  ' ',
);

const field = (key: string, label: string, input?: FieldSpec['input'], hint?: string) =>
  ({ key: [key], label, input, hint }) as const;

const configured = (spec: FieldSpec): FieldSpec => ({
  ...spec,
  key: ['configuration', spec.key[0]],
});

const description = field('description', 'Description');

/** By the path of their routes. */
export const kinds: ReadonlyMap<string, Kind> = new Map<string, Kind>([
  [
    'layers',
    {
      noun: 'layer',
      title: 'Layers',
      about: 'Each source writes to a layer of its own, so nobody overwrites anybody.',
      blank: {},
      fields: [
        description,
        field('color', 'Colour', 'color'),
        field('generators', 'Generators', 'list', 'In the order in which they run'),
      ],
    },
  ],
  [
    'traits',
    {
      noun: 'trait',
      title: 'Traits',
      about: 'A CI has a trait whenever it meets the requirements.',
      blank: { attributes: [{ identifier: 'name', name: '__name', type: 'text', required: true }] },
      fields: [
        description,
        field('parents', 'Parents', 'list', 'The traits that it inherits from'),
        {
          ...field('attributes', 'Attributes'),
          columns: [
            field('identifier', 'Identifier'),
            field('name', 'Attribute name', undefined, 'The identifier'),
            field('type', 'Type', 'type'),
            field('isArray', 'Array', 'flag'),
            field('required', 'Required', 'flag'),
            field('id', 'Data ID', 'flag'),
          ],
          details: [
            field('oneOf', 'Allowed values', 'list'),
            field('colors', 'Their colours', 'choice-colors'),
            field('format', 'Format', 'format'),
            field('pattern', 'Pattern'),
            field('min', 'Least value', 'scalar'),
            field('max', 'Greatest value', 'scalar'),
            field('minLength', 'Least length', 'scalar'),
            field('maxLength', 'Greatest length', 'scalar'),
            field('minItems', 'Fewest items', 'scalar'),
            field('maxItems', 'Most items', 'scalar'),
          ],
        },
        {
          ...field('relations', 'Relations'),
          columns: [
            field('identifier', 'Identifier'),
            field('predicate', 'Predicate'),
            field('direction', 'Direction', 'direction'),
            field('traitHints', 'Leads to', 'list'),
          ],
          details: [field('min', 'At least', 'scalar'), field('max', 'At most', 'scalar')],
        },
      ],
    },
  ],
  [
    'generators',
    {
      noun: 'generator',
      title: 'Generators',
      about: 'A generator computes an attribute at read time, in each layer that links it.',
      blank: { template: 'attributes["__name"] | string.upcase' },
      fields: [
        field('attributeName', 'Attribute that it computes'),
        field('type', 'Type', 'type'),
        field('isArray', 'Array', 'flag'),
        field('template', 'Scriban script', 'code'),
      ],
    },
  ],
  [
    'grids',
    {
      noun: 'grid',
      title: 'Grids',
      about: 'A saved grid has its own columns and write layer.',
      blank: { configuration: { columns: [{ key: '__name' }] } },
      fields: [
        field('speakingName', 'Title'),
        description,
        configured(field('trait', 'Rows have the trait', 'trait')),
        configured(field('readLayerset', 'Layerset', 'list', 'The first one wins')),
        configured(field('writeLayer', 'Edits go to', 'layer')),
        configured(field('showCIIDColumn', 'Show the CIID', 'flag')),
        configured({
          ...field('columns', 'Columns'),
          columns: [
            {
              ...field('key', 'Attribute', undefined, 'os, or >runs_on:os'),
              alias: 'sourceAttributeName',
            },
            field('columnDescription', 'Heading'),
            field('writeLayer', 'Edits go to', 'layer'),
          ],
          details: [
            field('sourceAttributePath', 'Of a related CI', 'list', '>, runs_on'),
            field('type', 'Column type'),
            field('valueType', 'Value type', 'type'),
          ],
        }),
      ],
    },
  ],
  [
    'predicates',
    {
      noun: 'predicate',
      title: 'Predicates',
      about: 'A predicate words a relation from both of its ends.',
      blank: {},
      fields: [
        field('wordingFrom', 'From its start', undefined, 'runs on'),
        field('wordingTo', 'From its end', undefined, 'runs'),
      ],
    },
  ],
]);
