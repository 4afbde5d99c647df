import {
  ColorField,
  ConstantField,
  IdField,
  ReadRequest,
  Request,
  StatusesField,
  TitleField,
} from './request.js';

abstract class CmdbStatusFields<T> extends Request<T> {
  @ColorField
  declare readonly color?: string;
}

export class CreateCmdbStatusRequest extends CmdbStatusFields<CreateCmdbStatusRequest> {
  @TitleField(true)
  declare readonly title: string;

  @ConstantField()
  declare readonly constant?: string;
}

export class UpdateCmdbStatusRequest extends CmdbStatusFields<UpdateCmdbStatusRequest> {
  @IdField
  declare readonly id: number;

  @TitleField(false)
  declare readonly title?: string;
}

export class ReadCmdbStatusRequest extends ReadRequest<ReadCmdbStatusRequest> {
  @StatusesField([2])
  declare readonly status?: readonly number[];
}
