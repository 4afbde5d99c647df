import { Command, Query } from '@nestjs/cqrs';
import type { DefinitionChange } from '../../domain/definitions/decide.js';
import type { DefinitionKind } from '../../domain/definitions/types.js';
import type { TraitImpact } from '../../domain/traits/impact.js';
import type { Answer, Listing } from '../../read/listing.js';
import type { Read } from '../../read/reads.js';
import type { Receipt, Write } from '../../write/write.js';

export { GridBody, GridColumnBody } from './kinds/grids.js';

export type ShownDefinition = { readonly id: string } & Readonly<Record<string, unknown>>;

/** Saves and removes definitions of any kinds, as one changeset. */
export class ChangeDefinitions extends Command<Receipt & { impact?: TraitImpact[] }> {
  constructor(
    readonly write: Write,
    readonly changes: readonly DefinitionChange[],
  ) {
    super();
  }
}

export class ListDefinitions extends Query<Listing<ShownDefinition>> {
  constructor(
    readonly read: Read,
    readonly kind: DefinitionKind,
  ) {
    super();
  }
}

export class GetDefinition extends Query<Answer<ShownDefinition>> {
  constructor(
    readonly read: Read,
    readonly kind: DefinitionKind,
    readonly id: string,
  ) {
    super();
  }
}
