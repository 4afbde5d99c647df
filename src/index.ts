export { Refusal } from './domain/refusal.js';
export type { Strata } from './server/running-node.js';
export { type StrataOptions, openStrata } from './server/strata.js';
export {
  ChangesetCommitted,
  EntityChanged,
  EntityEntered,
  EntityLeft,
  EntityNotice,
  type EntitySelection,
  PublishEntityEvents,
} from './features/subscriptions/messages.js';
export type { EventView } from './domain/event-views.js';
export type { Json, JsonObject } from './domain/json.js';
export type {
  Finding,
  Notice,
  SourceFile,
  SourceReader,
  SourceRecord,
} from './domain/sources/reader.js';
export type { Change, Plugin, PluginTrait, PluginTransformer, Veto } from './platform/plugin.js';
export type {
  ObjectEntry,
  ObjectTypeEntry,
  ObjectTypeGroupEntry,
} from './features/objects/entries.js';
export {
  AuthorizationException,
  InternalSystemException,
  ValidationException,
} from './features/objects/exceptions.js';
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
} from './features/objects/processors.js';
export * from './features/objects/requests/groups.js';
export * from './features/objects/requests/objects.js';
export * from './features/objects/requests/types.js';
