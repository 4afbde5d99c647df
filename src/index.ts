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
