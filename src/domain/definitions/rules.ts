import { management } from '../actor.js';
import { checkWebhook } from '../feeds/webhooks.js';
import { programOf } from '../generators/plan.js';
import { requireAttributeName } from '../ids.js';
import { limits, requireWithin } from '../limits.js';
import { Refusal, badRequest, quote, refuse } from '../refusal.js';
import { checkSource } from '../sources/definition.js';
import { suggest } from '../suggest.js';
import { checkTraitDefinition } from '../traits/check-definition.js';
import { checkFlattened } from '../traits/trait.js';
import type { Draft } from '../writes/draft.js';
import type { Definitions } from './definitions.js';
import { gridLimits } from './grid.js';
import type { DefinitionKind, DefinitionTypes } from './types.js';

/** Another definition that one refers to, and the field that does so. */
export interface Reference {
  readonly kind: 'layer' | 'trait' | 'generator';
  readonly id: string;
  readonly path: string;
}

interface Rules<T> {
  /** These must exist when it is saved, and cannot be removed while it refers to them. */
  references?(definition: T): Reference[];
  /** Throws a refusal, or warns. The draft holds the whole change already. */
  check?(definition: T, id: string, draft: Draft): void;
}

export const referencesTo = (
  kind: Reference['kind'],
  field: string,
  ids: readonly string[] = [],
): Reference[] => ids.map((id, index) => ({ kind, id, path: `${field}[${index}]` }));

export const rules: { readonly [K in DefinitionKind]?: Rules<DefinitionTypes[K]> } = {
  layer: {
    references: ({ generators }) => referencesTo('generator', 'generators', generators),
    check({ generators = [] }) {
      requireWithin(
        generators.length,
        limits.generatorsInLayer,
        'generators in a layer',
        'generators',
      );
    },
  },
  trait: {
    references: ({ parents }) => referencesTo('trait', 'parents', parents),
    check(definition, id, draft) {
      checkTraitDefinition(definition);
      checkFlattened(draft.definitions.requireTrait(id));
      for (const hint of (definition.relations ?? []).flatMap(
        ({ traitHints = [] }) => traitHints,
      )) {
        if (draft.definitions.traitSource(hint)) continue;
        const message = `The trait ${quote(id)} hints at ${quote(hint)}, which is not a trait yet.`;
        draft.warn({ code: 'trait.unknown-hint', message });
      }
    },
  },
  generator: {
    check(definition, id, draft) {
      requireAttributeName(definition.attributeName, 'attributeName');
      for (const warning of programOf(definition).warnings) {
        draft.warn({ code: 'template.suspicious', message: warning, generator: id });
      }
    },
  },
  grid: {
    references: ({ configuration: { trait, readLayerset, writeLayer, columns } }) => [
      { kind: 'trait', id: trait, path: 'configuration.trait' },
      ...referencesTo('layer', 'configuration.readLayerset', readLayerset),
      ...[writeLayer, ...columns.map((column) => column.writeLayer)].flatMap((id, index) => {
        const path = `configuration.${index > 0 ? `columns[${index - 1}].` : ''}writeLayer`;
        return id ? [{ kind: 'layer' as const, id, path }] : [];
      }),
    ],
  },
  translation: {
    check({ messages }) {
      const entries = Object.entries<unknown>(messages);
      requireWithin(entries.length, gridLimits.messages, 'texts in a translation', 'messages');
      const wrong = entries.find(([, text]) => typeof text !== 'string');
      if (!wrong) return;
      const message = `The translation of ${quote(wrong[0])} must be a text.`;
      throw badRequest('messages', message);
    },
  },
  view: {
    references: ({ layers, traits }) => [
      ...referencesTo('layer', 'layers', layers),
      ...referencesTo('trait', 'traits', traits),
    ],
  },
  savedView: {
    references: ({ layers }) => referencesTo('layer', 'layers', layers),
    check({ parameters = {} }) {
      const wrong = Object.entries<unknown>(parameters).find(
        ([, text]) => typeof text !== 'string',
      );
      if (wrong) throw badRequest('parameters', `The parameter ${quote(wrong[0])} must be a text.`);
      const { length } = JSON.stringify(parameters);
      requireWithin(length, limits.viewParameters, 'characters of parameters', 'parameters');
    },
  },
  webhook: {
    references: ({ layers, trait }) => [
      ...referencesTo('layer', 'layers', layers),
      ...(trait === undefined ? [] : [{ kind: 'trait' as const, id: trait, path: 'trait' }]),
    ],
    check: (definition, _id, draft) => checkWebhook(definition, draft),
  },
  source: {
    references: ({ layer, layers }) => [
      { kind: 'layer', id: layer, path: 'layer' },
      ...referencesTo('layer', 'layers', layers),
    ],
    check: (definition, id, draft) => checkSource(definition, id, draft.definitions),
  },
  role: {
    check({ permissions }) {
      const index = permissions.findIndex(
        (each) => each !== management && !/^ok\.layer\.[a-z0-9_]+#(read|write)$/.test(each),
      );
      if (index < 0) return;
      const message = `${quote(permissions[index] ?? '')} is no permission. Use ok.layer.ID#read, ok.layer.ID#write or ${management}.`;
      throw refuse('invalid', 'role.unknown-permission', `permissions[${index}]`, message);
    },
  },
};

export function requireReference({ kind, id, path }: Reference, definitions: Definitions): void {
  const exists =
    kind === 'trait'
      ? definitions.traitSource(id)
      : kind === 'layer'
        ? definitions.layer(id)
        : definitions.get(kind, id);
  if (exists) return;
  const message = `There is no ${kind} ${quote(id)}. ${suggest(id, definitions.all(kind).keys())}`;
  throw new Refusal('invalid', `${kind}.unknown`, message, [{ path, message }]);
}
