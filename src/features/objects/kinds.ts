import type { Dto } from '../../platform/fields.js';
import { CmdbStatusEntry, ObjectEntry, ObjectTypeEntry, ObjectTypeGroupEntry } from './entries.js';
import type { RecordKind } from './messages.js';
import * as statuses from './requests/cmdb-statuses.js';
import * as groups from './requests/groups.js';
import * as objects from './requests/objects.js';
import * as types from './requests/types.js';

type Dtos = Readonly<Record<'create' | 'update' | 'read' | 'entry', Dto>>;

/** The route and the DTOs of each kind of record. */
export const recordKinds: Readonly<Record<RecordKind, Dtos & { readonly path: string }>> = {
  object: {
    path: 'objects',
    create: objects.CreateObjectRequest,
    update: objects.UpdateObjectRequest,
    read: objects.ReadObjectRequest,
    entry: ObjectEntry,
  },
  objectType: {
    path: 'object-types',
    create: types.CreateObjectTypeRequest,
    update: types.UpdateObjectTypeRequest,
    read: types.ReadObjectTypeRequest,
    entry: ObjectTypeEntry,
  },
  objectTypeGroup: {
    path: 'object-type-groups',
    create: groups.CreateObjectTypeGroupRequest,
    update: groups.UpdateObjectTypeGroupRequest,
    read: groups.ReadObjectTypeGroupRequest,
    entry: ObjectTypeGroupEntry,
  },
  cmdbStatus: {
    path: 'cmdb-statuses',
    create: statuses.CreateCmdbStatusRequest,
    update: statuses.UpdateCmdbStatusRequest,
    read: statuses.ReadCmdbStatusRequest,
    entry: CmdbStatusEntry,
  },
};
