import type { Actor } from '../actor.js';
import type { DefinitionEvent } from '../events.js';
import { type IdRule, dottedId, freeId, localeId, plainId } from '../ids.js';
import type { Shape } from '../values/convert.js';
import type { Definition, DefinitionKind, DefinitionTypes } from './types.js';

export interface Kind<T> {
  readonly id: IdRule;
  /** Who may read one, and its events. Whoever manages may read all. */
  readonly readable: (actor: Actor, id: string, definition: T) => boolean;
  /** The last part of the id of its core trait, where that is not the kind's own name. */
  readonly trait?: string;
  /** The fields that a read shows. Whatever is not listed here, such as a hash, appears in none. */
  readonly fields: { readonly [F in keyof T]?: Shape };
}

const text: Shape = { type: 'text' };
const texts: Shape = { type: 'text', isArray: true };
const json: Shape = { type: 'json' };
const integer: Shape = { type: 'integer' };
const flag: Shape = { type: 'boolean' };
const anyCaller = () => true;
const managersOnly = () => false;

export const kinds: { readonly [K in DefinitionKind]: Kind<DefinitionTypes[K]> } = {
  layer: {
    id: plainId,
    readable: (actor, id) => actor.mayRead(id),
    fields: { description: text, color: text, generators: texts, state: text, clConfigID: text },
  },
  trait: {
    id: dottedId,
    readable: anyCaller,
    fields: { description: text, parents: texts, attributes: json, relations: json },
  },
  generator: {
    id: dottedId,
    readable: anyCaller,
    fields: {
      attributeName: text,
      template: { type: 'multiline_text' },
      type: text,
      isArray: { type: 'boolean' },
    },
  },
  predicate: { id: dottedId, readable: anyCaller, fields: { wordingFrom: text, wordingTo: text } },
  grid: {
    id: plainId,
    readable: (actor, _id, { configuration }) =>
      configuration.readLayerset.every((layer) => actor.mayRead(layer)),
    fields: { speakingName: text, description: text, configuration: json },
  },
  translation: { id: localeId, readable: anyCaller, fields: { messages: json } },
  view: {
    id: plainId,
    readable: (actor, _id, view) => view.layers.every((layer) => actor.mayRead(layer)),
    fields: { layers: texts, traits: texts },
  },
  savedView: {
    id: plainId,
    readable: (actor, _id, view) => view.layers.every((layer) => actor.mayRead(layer)),
    trait: 'saved_view',
    fields: { title: text, page: text, layers: texts, parameters: json, pinned: flag },
  },
  role: { id: freeId, readable: managersOnly, trait: 'auth_role', fields: { permissions: texts } },
  token: {
    id: freeId,
    readable: managersOnly,
    fields: { name: text, roles: texts, expires: { type: 'datetime' } },
  },
  objectTypeGroup: {
    id: plainId,
    readable: anyCaller,
    trait: 'object_type_group',
    fields: { title: text, constant: text, sort: integer, status: integer },
  },
  objectType: {
    id: plainId,
    readable: anyCaller,
    trait: 'object_type',
    fields: {
      title: text,
      constant: text,
      objectTypeGroup: integer,
      description: text,
      image: text,
      icon: text,
      specificCategory: integer,
      isContainer: flag,
      isPositionableInRack: flag,
      isRelationMaster: flag,
      hasOverviewPage: flag,
      isVisible: flag,
      sort: integer,
      color: text,
      defaultTemplate: integer,
      sysidPrefix: text,
    },
  },
  cmdbStatus: {
    id: plainId,
    readable: anyCaller,
    trait: 'cmdb_status',
    fields: { title: text, constant: text, color: text },
  },
  webhook: {
    id: { pattern: /^[\w.-]+$/, characters: 'A-Z, a-z, 0-9, _, . and -' },
    readable: managersOnly,
    fields: {
      url: text,
      after: { type: 'integer' },
      layers: texts,
      trait: text,
      filter: text,
      paused: { type: 'boolean' },
      owner: text,
      ownerId: text,
    },
  },
  source: {
    id: { pattern: /^[a-z0-9_-]+$/, characters: 'a-z, 0-9, _ and -' },
    readable: (actor, _id, { layer, layers = [] }) =>
      [layer, ...layers].every((each) => actor.mayRead(each)),
    fields: {
      format: text,
      layer: text,
      layers: texts,
      partial: flag,
      mapping: json,
      identity: texts,
      placeholders: texts,
      notPlaceholders: texts,
      maxRemoved: json,
      staleAfter: text,
      expireAfter: text,
    },
  },
};

export const definitionKinds = Object.keys(kinds) as readonly DefinitionKind[];

export function kindOf(event: DefinitionEvent): DefinitionKind {
  const name = event.type.replace(/Defined$|Removed$/, '');
  return (name.charAt(0).toLowerCase() + name.slice(1)) as DefinitionKind;
}

/** The event that defines an id, or that removes it if there is no definition. */
export function definitionEvent<K extends DefinitionKind>(
  kind: K,
  id: string,
  definition: DefinitionTypes[K] | undefined,
): DefinitionEvent {
  const name = kind.charAt(0).toUpperCase() + kind.slice(1);
  const event = definition
    ? { type: `${name}Defined`, id, definition }
    : { type: `${name}Removed`, id };
  return event as DefinitionEvent;
}

export const definitionIn = (event: DefinitionEvent): Definition | undefined =>
  'definition' in event ? event.definition : undefined;

export function mayReadDefinition<K extends DefinitionKind>(
  actor: Actor,
  kind: K,
  id: string,
  definition: DefinitionTypes[K],
): boolean {
  return actor.manages || kinds[kind].readable(actor, id, definition);
}

/** A definition as reads show it. */
export function shownFields(kind: DefinitionKind, definition: Definition): Record<string, unknown> {
  return Object.fromEntries(
    Object.entries(definition).filter(([field]) => Object.hasOwn(kinds[kind].fields, field)),
  );
}
