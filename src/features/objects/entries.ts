import { Field } from '../../platform/fields.js';

// What reads give. A field that is unset is null.

const orNull = true;
const Whole = (what: string, nullable = false) =>
  Field(what, { type: 'integer', required: true, nullable });
const Text = (what: string, nullable = false) =>
  Field(what, { type: 'string', required: true, nullable });
const Flag = (what: string) => Field(what, { type: 'boolean', required: true });

class Entry {
  @Whole('Its id, which is never used again.') readonly id!: number;
  @Text('Its title.') readonly title!: string;
  @Text('Its name in programs.', orNull) readonly constant!: string | null;
  @Whole('Its record status.') readonly status!: number;
}

export class ObjectTypeGroupEntry extends Entry {
  @Whole('Its place in lists.') readonly sort!: number;
}

export class CmdbStatusEntry extends Entry {
  @Text('Its colour.') readonly color!: string;
}

export class ObjectTypeEntry extends Entry {
  @Whole('The id of its group.') readonly objectTypeGroup!: number;
  @Text('What it is.', orNull) readonly description!: string | null;
  @Text('The URL of its image.', orNull) readonly image!: string | null;
  @Text('The URL of its icon.', orNull) readonly icon!: string | null;
  @Whole('The id of its specific category.', orNull) readonly specificCategory!: number | null;
  @Flag('Whether its objects are locations.') readonly isContainer!: boolean;
  @Flag('Whether its objects fit in a rack.') readonly isPositionableInRack!: boolean;
  @Flag('Whether its objects lead their relations.') readonly isRelationMaster!: boolean;
  @Flag('Whether its objects have an overview page.') readonly hasOverviewPage!: boolean;
  @Flag('Whether menus show it.') readonly isVisible!: boolean;
  @Whole('Its place in lists.') readonly sort!: number;
  @Text('Its colour.') readonly color!: string;
  @Whole('The id of a template object.', orNull) readonly defaultTemplate!: number | null;
  @Text('What the SYS-IDs of its objects start with.', orNull) readonly sysidPrefix!: string | null;
  @Flag('False if it is built in.') readonly isSelfDefined!: boolean;
  @Field('With withCategories, the ids of its categories.', { type: 'integer', list: true })
  readonly categories?: readonly number[];
}

export class ObjectEntry extends Entry {
  @Text('Its CI.') readonly ciid!: string;
  @Whole('The id of its type.') readonly objectType!: number;
  @Text('What it is.', orNull) readonly description!: string | null;
  @Text('The URL of its image.', orNull) readonly imageUrl!: string | null;
  @Text('Its SYS-ID.', orNull) readonly sysid!: string | null;
  @Whole('The id of its CMDB status.') readonly cmdbStatus!: number;
  @Whole('The id of its category.', orNull) readonly category!: number | null;
  @Whole('The id of its purpose.', orNull) readonly purpose!: number | null;
  @Text('When it became an object.') readonly created!: string;
  @Text('Who made it one.') readonly createdBy!: string;
  @Text('Their actor id, if one was recorded.', orNull) readonly createdById!: string | null;
  @Text('When its CI last changed in these layers.') readonly updated!: string;
  @Text('Who changed it then.') readonly updatedBy!: string;
  @Text('Their actor id, if one was recorded.', orNull) readonly updatedById!: string | null;
  @Text('Its creator.') readonly owner!: string;
  @Flag('Whether a purge is refused.') readonly undeletable!: boolean;
}
