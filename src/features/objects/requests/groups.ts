import { Field } from '../../../platform/fields.js';
import {
  ConstantField,
  IdField,
  ReadRequest,
  Request,
  SortField,
  StatusesField,
  TitleField,
} from './request.js';

abstract class ObjectTypeGroupFields<T> extends Request<T> {
  @SortField
  declare readonly sort?: number;

  @Field('1 unfinished, or 2 normal. Default: 2.', { type: 'integer', oneOf: [1, 2] })
  declare readonly status?: number;
}

export class CreateObjectTypeGroupRequest extends ObjectTypeGroupFields<CreateObjectTypeGroupRequest> {
  @TitleField(true)
  declare readonly title: string;

  @ConstantField('C__OBJTYPE_GROUP__')
  declare readonly constant?: string;
}

export class UpdateObjectTypeGroupRequest extends ObjectTypeGroupFields<UpdateObjectTypeGroupRequest> {
  @IdField
  declare readonly id: number;

  @TitleField(false)
  declare readonly title?: string;
}

export class ReadObjectTypeGroupRequest extends ReadRequest<ReadObjectTypeGroupRequest> {
  @StatusesField([1, 2])
  declare readonly status?: readonly number[];
}
