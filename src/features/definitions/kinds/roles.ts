import { Field } from '../../../platform/fields.js';
import { Identified, type Resource } from './resource.js';

export class RoleBody extends Identified {
  @Field('Any of ok.layer.ID#read, ok.layer.ID#write and ok.management.', {
    type: 'string',
    list: true,
    required: true,
  })
  readonly permissions!: string[];
}

export const roles: Resource<RoleBody> = {
  kind: 'role',
  path: 'roles',
  body: RoleBody,
  isForManagers: true,
};
