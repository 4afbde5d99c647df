import { recordStatuses } from '../../../domain/objects/objects.js';
import { Field } from '../../../platform/fields.js';
import {
  ConstantField,
  DescriptionField,
  FlagField,
  IdField,
  ReadRequest,
  type Reference,
  ReferenceField,
  Request,
  StatusesField,
  TextField,
  TitleField,
} from './request.js';

abstract class ObjectFields<T> extends Request<T> {
  @DescriptionField
  declare readonly description?: string;

  @TextField('The URL of its image.')
  declare readonly image?: string;

  @Field('2 normal, 3 archived, 4 deleted, 6 template or 7 mass change template. Default: 2.', {
    type: 'integer',
    oneOf: Object.values(recordStatuses),
  })
  declare readonly status?: number;

  @TextField('Its SYS-ID. Default: a new one.', 255)
  declare readonly sysid?: string;

  @ReferenceField('The id or constant of its CMDB status. Default: 6, in operation.')
  declare readonly cmdbStatus?: Reference;

  @ReferenceField('The id of its category.')
  declare readonly category?: Reference;

  @ReferenceField('The id of its purpose.')
  declare readonly purpose?: Reference;

  @FlagField('Whether a purge is refused. Default: false.')
  declare readonly undeletable?: boolean;
}

export class CreateObjectRequest extends ObjectFields<CreateObjectRequest> {
  @TitleField(true)
  declare readonly title: string;

  @ReferenceField('The id or constant of its type.', true)
  declare readonly objectType: Reference;

  @ConstantField()
  declare readonly constant?: string;
}

export class UpdateObjectRequest extends ObjectFields<UpdateObjectRequest> {
  @IdField
  declare readonly id: number;

  @TitleField(false)
  declare readonly title?: string;

  @ReferenceField('The id or constant of its type.', false)
  declare readonly objectType?: Reference;
}

export class ReadObjectRequest extends ReadRequest<ReadObjectRequest> {
  @StatusesField([2, 3, 4])
  declare readonly status?: readonly number[];
}
