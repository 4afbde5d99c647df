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
