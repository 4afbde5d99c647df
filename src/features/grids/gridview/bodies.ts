import { ViolationBody } from '../../../http/bodies.js';
import { Field } from '../../../platform/fields.js';
import { GridBody } from '../../definitions/messages.js';

// omnikeeper's answers, as the OpenAPI page shows them.

export class GridViewFailureBody {
  @Field('The cause.', { type: 'string', required: true })
  readonly Message!: string;

  @Field('Every violation, if there are several.', { type: ViolationBody, list: true })
  readonly errors?: readonly ViolationBody[];
}

export class ContextsBody {
  @Field('The grids.', { type: GridBody, list: true, required: true })
  readonly contexts!: readonly GridBody[];
}

export class OneContextBody {
  @Field('The grid. Null if there is none.', { type: GridBody, required: true, nullable: true })
  readonly context!: GridBody | null;
}

export class ContextIdBody {
  @Field('The id of the grid.', { type: 'string', required: true })
  readonly id!: string;
}

export class ContextSchemaBody {
  @Field('Whether the CIID is the first column.', { type: 'boolean', required: true })
  readonly showCIIDColumn!: boolean;

  @Field('Each {id, description, valueType, writable}.', {
    type: 'object',
    list: true,
    required: true,
  })
  readonly columns!: readonly object[];
}

export class ContextRowsBody {
  @Field('Each {ciid, cells: [{columnID, value, changeable}]}.', {
    type: 'object',
    list: true,
    required: true,
  })
  readonly rows!: readonly object[];
}
