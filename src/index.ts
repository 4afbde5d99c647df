export { Refusal } from './domain/refusal.js';
export { type Strata, type StrataOptions, openStrata } from './server/strata.js';
export {
  ChangesetCommitted,
  EntityChanged,
  EntityEntered,
  EntityLeft,
  EntityNotice,
  type EntitySelection,
  PublishEntityEvents,
} from './subscriptions/messages.js';
export type { EventView } from './domain/event-views.js';
export type { Json, JsonObject } from './domain/json.js';
export type { Change, Plugin, PluginTrait, PluginTransformer, Veto } from './platform/plugin.js';
export type { ObjectEntry, ObjectTypeEntry, ObjectTypeGroupEntry } from './objects/entries.js';
export {
  AuthorizationException,
  InternalSystemException,
  ValidationException,
} from './objects/exceptions.js';
export {
  type IdResponse,
  type ObjectProcessor,
  type ObjectTypeGroupProcessor,
  type ObjectTypeProcessor,
  type ProcessorOptions,
  type Processors,
  type ReadResponse,
  type User,
  processorsFor,
} from './objects/processors.js';
export * from './objects/requests/groups.js';
export * from './objects/requests/objects.js';
export * from './objects/requests/types.js';
