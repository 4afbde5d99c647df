import type { Actor } from '../../../domain/actor.js';
import type { Definitions } from '../../../domain/definitions/definitions.js';
import type { Definition, DefinitionKind } from '../../../domain/definitions/types.js';
import type { Schema } from '../../../http/schemas.js';
import { type Dto, Field } from '../../../platform/fields.js';

/** How one kind of definition appears over REST: at `/PATH/:id`, and under `PATH` in `/apply`. */
export interface Resource<Body extends object = object> {
  readonly kind: DefinitionKind;
  readonly path: string;
  readonly body: Dto<Body>;
  /** Refuses those who do not manage, where there would be nothing for them to see. */
  readonly isForManagers?: boolean;
  /** The schemas of the short forms that `expand` reads. */
  readonly shortForms?: readonly Schema[];
  /** Turns a short form of the body into the full one. */
  expand?(given: Readonly<Record<string, unknown>>, idInPath?: string): unknown;
  /** Fills in defaults. Without it, the body is the definition. */
  define?(body: Body): Definition;
  /** The read-only definitions beside the configured ones. */
  builtIn?(definitions: Definitions): Iterable<readonly [string, Definition]>;
  derive?(id: string, definitions: Definitions, actor: Actor): object;
}

export class Identified {
  @Field('The id. In a PUT it comes from the path.', { type: 'string' })
  readonly id?: string;
}
