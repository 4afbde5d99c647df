import type { SourceDefinition } from '../../../domain/definitions/types.js';
import { limits } from '../../../domain/limits.js';
import { defaultIdentity } from '../../../domain/sources/identifiers.js';
import { Field } from '../../../platform/fields.js';
import { Identified, type Resource } from './resource.js';

/** @limit Sources | Placeholders that a source adds, and that it takes away */
const patternsOfSource = 200;
const patterns = {
  type: 'string',
  list: true,
  maxItems: patternsOfSource,
  maxLength: 256,
} as const;

export class SourceBody extends Identified {
  @Field("The tool's format, such as ansible or nmap.", { type: 'string', required: true })
  readonly format!: string;

  @Field('The layer that it owns. Default: its id.', { type: 'string' })
  readonly layer?: string;

  @Field('Where CIs are looked for, beside that layer. Default: all.', {
    type: 'string',
    list: true,
    maxItems: limits.layersInSet,
  })
  readonly layers?: string[];

  @Field('A run replaces only its own machines, and not the layer.', { type: 'boolean' })
  readonly partial?: boolean;

  @Field('For the formats that take one: where the values are.', { type: 'any' })
  readonly mapping?: SourceDefinition['mapping'];

  @Field('The identifiers, highest first. Any attribute can be one.', {
    type: 'string',
    list: true,
    maxItems: 16,
    example: defaultIdentity,
  })
  readonly identity?: string[];

  @Field('Further placeholders, as VALUE or KIND:VALUE, where * is any text.', patterns)
  readonly placeholders?: string[];

  @Field('Values that identify, though a built-in list says otherwise.', patterns)
  readonly notPlaceholders?: string[];

  @Field('The most that a run may remove: a count, or a share such as 20%. Default: half, or 5.', {
    type: 'scalar',
  })
  readonly maxRemoved?: string | number;

  @Field('What it has not reported for so long, such as 12h, is stale.', { type: 'string' })
  readonly staleAfter?: string;

  @Field('And after so long, such as 7d, is removed from its layer.', { type: 'string' })
  readonly expireAfter?: string;
}

/** The hook in `SourceSetup` checks the format, and defines the layer and the traits. */
export const sources: Resource<SourceBody> = { kind: 'source', path: 'sources', body: SourceBody };
