import { Controller } from '@nestjs/common';
import { CommandBus, CommandHandler, type ICommandHandler } from '@nestjs/cqrs';
import { ApiTags } from '@nestjs/swagger';
import { type ValueType, valueTypes } from '../../domain/values/value.js';
import {
  type Migration,
  clashHandlings,
  decideMigration,
} from '../../domain/writes/migrate-attribute.js';
import { ReceiptBody } from '../../http/bodies.js';
import { Payload, Writing } from '../../http/parameters.js';
import { Route, apiRoot } from '../../http/route.js';
import { Field } from '../../platform/fields.js';
import { WritePipeline } from '../../write/pipeline.js';
import type { Write } from '../../write/write.js';
import { MigrateAttribute } from './messages.js';

class MigrationBody implements Migration {
  @Field('The layers to migrate. Each value stays in its layer.', {
    type: 'string',
    list: true,
    required: true,
    minItems: 1,
  })
  readonly layers!: readonly string[];

  @Field('The name of the attribute.', { type: 'string', required: true })
  readonly name!: string;

  @Field('Its new name. Masks move too.', { type: 'string' })
  readonly to?: string;

  @Field('The type to convert to.', { type: 'string', oneOf: valueTypes })
  readonly type?: ValueType;

  @Field('True makes an array of a single value. False takes the only element of one.', {
    type: 'boolean',
  })
  readonly isArray?: boolean;

  @Field('New values by the text of old ones, applied before the conversion. Null removes one.', {
    type: 'object',
  })
  readonly replace?: Readonly<Record<string, unknown>>;

  @Field('What becomes of another entry under the new name. Default: refuse.', {
    type: 'string',
    oneOf: clashHandlings,
  })
  readonly onClash?: Migration['onClash'];
}

class MigrationSummaryBody {
  @Field('How many entries change.', { type: 'integer', required: true })
  readonly migrated!: number;

  @Field('How many stay as they are.', { type: 'integer', required: true })
  readonly unchanged!: number;
}

class MigrationReceiptBody extends ReceiptBody {
  @Field('What becomes of the entries.', { type: MigrationSummaryBody, required: true })
  readonly summary!: MigrationSummaryBody;
}

@CommandHandler(MigrateAttribute)
export class MigrateAttributeHandler implements ICommandHandler<MigrateAttribute> {
  constructor(private readonly pipeline: WritePipeline) {}

  execute({ write, migration }: MigrateAttribute) {
    return this.pipeline.commit(write, function* (draft) {
      return { summary: yield* decideMigration(draft, migration) };
    });
  }
}

@ApiTags('Data')
@Controller(apiRoot)
export class MigrateAttributeController {
  constructor(private readonly bus: CommandBus) {}

  @Route('POST', 'attributes/migrate', {
    access: 'caller',
    summary: 'Rename, convert or re-map the stored values of an attribute, as one changeset',
    description:
      'A 422 lists the values that do not convert, and a 409 the CIs on which the new name is taken.',
    answers: MigrationReceiptBody,
  })
  migrate(@Writing() write: Write, @Payload(MigrationBody) migration: MigrationBody) {
    return this.bus.execute(new MigrateAttribute(write, migration));
  }
}
