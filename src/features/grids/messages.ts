import { Query } from '@nestjs/cqrs';
import type { Grid, Overrides } from '../../domain/grids/grid.js';
import type { Read } from '../../read/reads.js';

export type GridRead = Read & Overrides & { readonly locale?: string };

export class OpenGrid extends Query<Grid> {
  constructor(
    readonly read: GridRead,
    readonly id: string,
  ) {
    super();
  }
}
