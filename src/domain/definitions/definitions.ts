import type { DefinitionEvent } from '../events.js';
import { configLayer } from '../ids.js';
import { limits, requireWithin } from '../limits.js';
import { ensure } from '../maps.js';
import { Refusal, quote, refuse } from '../refusal.js';
import { suggest } from '../suggest.js';
import { coreTraits } from '../traits/core-traits.js';
import { type Trait, type TraitSource, flatten } from '../traits/trait.js';
import { definitionIn, kindOf } from './kinds.js';
import type {
  Definition,
  DefinitionKind,
  DefinitionTypes,
  LayerDefinition,
  TraitDefinition,
} from './types.js';

type ByKind = ReadonlyMap<DefinitionKind, ReadonlyMap<string, Definition>>;
type Traits = ReadonlyMap<string, TraitDefinition>;

/** The layers that every store has. They cannot be changed or removed. */
export const coreLayers: ReadonlyMap<string, LayerDefinition> = new Map([
  [configLayer, { description: 'Every definition, as a read-only CI' }],
  ['__okissues', { description: 'The issues that scripts and importers report' }],
]);

const none = new Map<string, never>();

/** All configuration at one position. Immutable. */
export class Definitions {
  private constructor(
    private readonly byKind: ByKind,
    private readonly pluginTraits: Traits,
    /** The same object for as long as no layer, trait or generator changes: a key for caches. */
    readonly model: object,
    private readonly flattened = new Map<string, Trait>(),
  ) {}

  static initial(pluginTraits: Traits = none): Definitions {
    return new Definitions(new Map(), pluginTraits, {});
  }

  /** What was configured, which leaves out the layers and traits of the core and of plugins. */
  all<K extends DefinitionKind>(kind: K): ReadonlyMap<string, DefinitionTypes[K]> {
    return (this.byKind.get(kind) ?? none) as ReadonlyMap<string, DefinitionTypes[K]>;
  }

  get<K extends DefinitionKind>(kind: K, id: string): DefinitionTypes[K] | undefined {
    return this.all(kind).get(id);
  }

  layer(id: string): LayerDefinition | undefined {
    return coreLayers.get(id) ?? this.get('layer', id);
  }

  traitIds(): string[] {
    return [
      ...new Set([...coreTraits.keys(), ...this.all('trait').keys(), ...this.pluginTraits.keys()]),
    ].sort();
  }

  traits(): Trait[] {
    return this.traitIds().map((id) => this.requireTrait(id));
  }

  trait(id: string): Trait | undefined {
    return this.flattened.get(id) ?? this.resolve(id, []);
  }

  requireTrait(id: string): Trait {
    const trait = this.trait(id);
    if (trait) return trait;
    const known = this.traitIds().filter((each) => each.startsWith('__') === id.startsWith('__'));
    throw new Refusal(
      'not-found',
      'trait.unknown',
      `There is no trait ${quote(id)}. ${suggest(id, known)}`,
    );
  }

  /** Configuration beats a plugin, so that adding a plugin never changes a stored trait. */
  traitSource(id: string): TraitSource | undefined {
    if (coreTraits.has(id)) return 'core';
    if (this.all('trait').has(id)) return 'configuration';
    return this.pluginTraits.has(id) ? 'plugin' : undefined;
  }

  with(events: readonly DefinitionEvent[]): Definitions {
    if (events.length === 0) return this;
    const changed = new Map<DefinitionKind, Map<string, Definition>>();
    for (const event of events) {
      const kind = kindOf(event);
      const ofKind = ensure(changed, kind, () => new Map(this.all(kind)));
      const definition = definitionIn(event);
      if (definition) ofKind.set(event.id, definition);
      else ofKind.delete(event.id);
    }
    const isSameModel = !changed.has('layer') && !changed.has('trait') && !changed.has('generator');
    return new Definitions(
      new Map([...this.byKind, ...changed]),
      this.pluginTraits,
      isSameModel ? this.model : {},
      changed.has('trait') ? undefined : this.flattened,
    );
  }

  /** These layers and generators, with the traits of another position. */
  withTraitsOf(other: Definitions): Definitions {
    const traits = other.all('trait');
    if (traits === this.all('trait')) return this;
    const byKind = new Map(this.byKind).set('trait', traits);
    return new Definitions(byKind, other.pluginTraits, {}, other.flattened);
  }

  /** An unknown parent is skipped, because the plugin that brought it may be gone. */
  private resolve(id: string, children: readonly string[]): Trait | undefined {
    const source = this.traitSource(id);
    const definition = coreTraits.get(id) ?? this.get('trait', id) ?? this.pluginTraits.get(id);
    if (!source || !definition) return undefined;
    const path = [...children, id];
    if (children.includes(id)) {
      const message = `The parents form a cycle: ${path.join(' → ')}. Remove one of them.`;
      throw refuse('invalid', 'trait.cycle', 'parents', message);
    }
    requireWithin(children.length, limits.traitAncestry, 'ancestors of a trait', 'parents');
    return ensure(this.flattened, id, () => {
      const parents = (definition.parents ?? []).flatMap(
        (parent) => this.resolve(parent, path) ?? [],
      );
      return flatten(id, source, definition, parents);
    });
  }
}
