import { decideDefinitions } from '../../../domain/definitions/decide.js';
import type { DefinitionKind } from '../../../domain/definitions/types.js';
import { dottedId, requireId } from '../../../domain/ids.js';
import { limits, requireWithin } from '../../../domain/limits.js';
import { Refusal, quote } from '../../../domain/refusal.js';
import type { Work } from '../../../domain/work.js';
import type { Draft } from '../../../domain/writes/draft.js';
import { removalLimitOf } from '../../../domain/writes/mass-removal.js';
import { replaceLayer } from '../../../domain/writes/replace-layer.js';
import { itemsIn } from '../arguments.js';
import type { Resolver, Resolvers } from '../schema/parts.js';
import type { Maybe } from '../session.js';
import { emptyTrait, exposeTraits } from '../traits/exposed.js';
import { type LayerInput, readLayer, showLayer } from './layers.js';
import { showGenerator } from './queries.js';
import { type TraitInput, readTrait, showTrait } from './traits.js';

interface GeneratorInput {
  readonly id: string;
  readonly attributeName: string;
  readonly attributeValueTemplate: string;
}

/** As in omnikeeper, what still refers to it goes on without it. */
const remover = (kind: DefinitionKind): Resolver =>
  function* (_root, { id }: { id: string }, { draft }): Work<boolean> {
    draft.actor.requireManagement();
    if (!draft.definitions.get(kind, id)) return false;
    yield* decideDefinitions(draft, [{ kind, id, force: true }]);
    return true;
  };

export const manageMutations: Resolvers = {
  *manage_createLayer(_root, { id }: { id: string }, { actor, draft }) {
    actor.requireManagement();
    if (!draft.definitions.layer(id))
      yield* decideDefinitions(draft, [{ kind: 'layer', id, definition: {} }]);
    return showLayer(actor, draft.definitions, id);
  },

  *manage_upsertLayerData(_root, { layer }: { layer: LayerInput }, { actor, draft }) {
    actor.requireManagement();
    const { id } = layer;
    const current = draft.definitions.layer(id);
    if (!current) {
      const detail = `There is no layer ${quote(id)}. Create it with manage_createLayer first.`;
      throw new Refusal('not-found', 'layer.unknown', detail);
    }
    const definition = readLayer(layer, current);
    yield* decideDefinitions(draft, [{ kind: 'layer', id, definition, force: true }]);
    for (const generator of definition.generators ?? []) {
      if (draft.definitions.get('generator', requireId(generator, dottedId, 'generator'))) continue;
      const message = `The layer ${quote(id)} links ${quote(generator)}, which is not a generator yet.`;
      draft.warn({ code: 'generator.unknown', message });
    }
    return showLayer(actor, draft.definitions, id);
  },

  *manage_truncateLayer(
    _root,
    { id, maxRemoved }: { id: string; maxRemoved?: Maybe<string> },
    { actor, draft },
  ) {
    actor.requireManagement();
    yield* replaceLayer(draft, id, { cis: new Map(), relations: [] }, removalLimitOf(maxRemoved));
    return true;
  },

  *manage_upsertRecursiveTrait(_root, { trait }: { trait: TraitInput }, { actor, draft }) {
    actor.requireManagement();
    const { id } = trait;
    if (id === emptyTrait)
      throw new Refusal(
        'invalid',
        'trait.read-only',
        `The trait ${quote(id)} is built in. Choose another id.`,
      );
    // The input has no place for a description, so it cannot mean to remove one.
    const { description, attributes } = draft.definitions.get('trait', id) ?? {};
    const definition = { ...(description && { description }), ...readTrait(trait, attributes) };
    yield* decideDefinitions(draft, [{ kind: 'trait', id, definition }]);
    warnOfMissingNames(draft, id);
    return showTrait(id, definition);
  },

  *manage_upsertGenerator(_root, { generator }: { generator: GeneratorInput }, { draft }) {
    const { id, attributeName, attributeValueTemplate: template } = generator;
    requireWithin(template.length, limits.templateLength, 'characters in a template');
    const definition = { attributeName, template };
    yield* decideDefinitions(draft, [{ kind: 'generator', id, definition }]);
    return showGenerator(id, definition);
  },

  *manage_upsertAuthRole(
    _root,
    { authRole }: { authRole: { id: string; permissions: Maybe<string>[] } },
    { draft },
  ) {
    const { id } = authRole;
    const definition = { permissions: itemsIn(authRole.permissions, 'authRole.permissions') };
    yield* decideDefinitions(draft, [{ kind: 'role', id, definition }]);
    return { id, ...definition };
  },

  manage_removeRecursiveTrait: remover('trait'),
  manage_removeGenerator: remover('generator'),
  manage_removeAuthRole: remover('role'),
};

function warnOfMissingNames(draft: Draft, id: string): void {
  const exposed = exposeTraits(draft.definitions).exposed.find(({ trait }) => trait.id === id);
  const shown = new Set<object>([
    ...(exposed?.attributes.values() ?? []),
    ...(exposed?.relations.values() ?? []),
  ]);
  const missing = exposed
    ? [...exposed.trait.attributes, ...exposed.trait.relations]
        .filter((each) => !shown.has(each))
        .map(({ identifier }) => identifier)
    : [id];
  for (const each of missing) {
    const message = `${quote(each)} has no name of its own in GraphQL, so only REST serves it. Rename it.`;
    draft.warn({ code: 'graphql.no-name', message, trait: id });
  }
}
