import { ownTypePrefix } from '../../../domain/objects/decide-catalogue.js';
import {
  ColorField,
  ConstantField,
  DescriptionField,
  FlagField,
  IdField,
  ReadRequest,
  type Reference,
  ReferenceField,
  Request,
  SortField,
  StatusesField,
  TextField,
  TitleField,
} from './request.js';

abstract class ObjectTypeFields<T> extends Request<T> {
  @DescriptionField
  declare readonly description?: string;

  @TextField('The URL of its image.')
  declare readonly image?: string;

  @TextField('The URL of its icon.')
  declare readonly icon?: string;

  @ReferenceField('The id of its specific category.')
  declare readonly specificCategory?: Reference;

  @FlagField('Whether its objects are locations. Default: false.')
  declare readonly isContainer?: boolean;

  @FlagField('Whether its objects fit in a rack. Default: false.')
  declare readonly isPositionableInRack?: boolean;

  @FlagField('Whether its objects lead their relations. Default: false.')
  declare readonly isRelationMaster?: boolean;

  @FlagField('Whether its objects have an overview page. Default: false.')
  declare readonly hasOverviewPage?: boolean;

  @FlagField('Whether menus show it. Default: true.')
  declare readonly isVisible?: boolean;

  @SortField
  declare readonly sort?: number;

  @ColorField
  declare readonly color?: string;

  @ReferenceField('An object in the status 6.')
  declare readonly defaultTemplate?: Reference;

  @TextField('What the SYS-IDs of its objects start with.', 64)
  declare readonly sysidPrefix?: string;
}

export class CreateObjectTypeRequest extends ObjectTypeFields<CreateObjectTypeRequest> {
  @TitleField(true)
  declare readonly title: string;

  @ReferenceField('The id or constant of its group.', true)
  declare readonly objectTypeGroup: Reference;

  @ConstantField(ownTypePrefix)
  declare readonly constant?: string;
}

export class UpdateObjectTypeRequest extends ObjectTypeFields<UpdateObjectTypeRequest> {
  @IdField
  declare readonly id: number;

  @TitleField(false)
  declare readonly title?: string;

  @ReferenceField('The id or constant of its group.', false)
  declare readonly objectTypeGroup?: Reference;
}

export class ReadObjectTypeRequest extends ReadRequest<ReadObjectTypeRequest> {
  @StatusesField([2, 4])
  declare readonly status?: readonly number[];

  @FlagField('Adds the ids of its categories.')
  declare readonly withCategories?: boolean;
}
