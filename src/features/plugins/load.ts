import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { isAbsolute, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Definitions } from '../../domain/definitions/definitions.js';
import { referencesTo, requireReference } from '../../domain/definitions/rules.js';
import type { TraitDefinition } from '../../domain/definitions/types.js';
import { dottedId, requireId } from '../../domain/ids.js';
import { isRecord } from '../../domain/json.js';
import { Refusal, messageOf, quote } from '../../domain/refusal.js';
import { suggest } from '../../domain/suggest.js';
import { checkTraitDefinition } from '../../domain/traits/check-definition.js';
import { coreTraits } from '../../domain/traits/core-traits.js';
import { checkFlattened } from '../../domain/traits/trait.js';
import { type Plugin, type PluginTransformer, Plugins } from '../../platform/plugin.js';

/** Checks the body of a trait, and fills in its defaults. */
type ReadTrait = (id: string, body: unknown) => TraitDefinition;

const parts = new Map([
  ['name', 'string'],
  ['traits', 'object'],
  ['preHook', 'function'],
  ['postHook', 'function'],
  ['transformers', 'object'],
  ['readers', 'object'],
]);

/** Any fault stops the start, since a server without its vetoes would take writes that it must not. */
export async function loadPlugins(
  given: readonly (string | Plugin)[],
  readTrait: ReadTrait,
): Promise<Plugins> {
  const all: Plugin[] = [];
  const traits = new Map<string, TraitDefinition>();
  const transformers = new Map<string, PluginTransformer>();
  for (const source of given) {
    await blaming(typeof source === 'string' ? source : String(source.name), async () => {
      const plugin = checked(typeof source === 'string' ? await defaultExportOf(source) : source);
      if (all.some(({ name }) => name === plugin.name))
        throw new Error(`Another plugin has the name ${quote(plugin.name)}.`);
      all.push(plugin);
      addTraits(traits, plugin, readTrait);
      for (const [name, transformer] of Object.entries(plugin.transformers ?? {})) {
        if (typeof transformer !== 'function')
          throw new Error(`The transformer ${quote(name)} is not a function.`);
        if (transformers.has(name))
          throw new Error(`Another plugin has the transformer ${quote(name)}.`);
        transformers.set(name, transformer);
      }
    });
  }
  return new Plugins(all, traits, transformers);
}

async function blaming(plugin: string, step: () => Promise<void>): Promise<void> {
  try {
    await step();
  } catch (error) {
    const cause = messageOf(error);
    const detail = `The plugin ${JSON.stringify(plugin)} cannot be loaded. ${cause}`;
    throw new Refusal('invalid', 'plugin.broken', detail);
  }
}

async function defaultExportOf(source: string): Promise<unknown> {
  const module = (await import(specifierOf(source))) as { default?: unknown };
  return module.default;
}

/** A file, else a package of the working folder, else a package beside Strata. */
function specifierOf(source: string): string {
  if (existsSync(source)) return pathToFileURL(resolve(source)).href;
  if (source.startsWith('.') || isAbsolute(source))
    throw new Error(`There is no file ${resolve(source)}.`);
  try {
    return pathToFileURL(createRequire(resolve('package.json')).resolve(source)).href;
  } catch {
    return source;
  }
}

function checked(plugin: unknown): Plugin {
  if (!isRecord(plugin) || typeof plugin.name !== 'string' || plugin.name === '')
    throw new Error('Its default export must be an object with a "name".');
  // An instance of a class has fields of its own. In a literal, a stray key is a misspelt hook.
  const isLiteral = Object.getPrototypeOf(plugin) === Object.prototype;
  const stray = isLiteral ? Object.keys(plugin).find((key) => !parts.has(key)) : undefined;
  if (stray !== undefined)
    throw new Error(`${quote(stray)} is no part of a plugin. ${suggest(stray, parts.keys())}`);
  for (const [part, type] of parts) {
    if (plugin[part] !== undefined && typeof plugin[part] !== type)
      throw new Error(`${quote(part)} must be of the type ${type}.`);
  }
  return plugin as unknown as Plugin;
}

/** A parent is a trait of the core, of this plugin or of one before it. */
function addTraits(traits: Map<string, TraitDefinition>, plugin: Plugin, read: ReadTrait): void {
  const own = Object.entries(plugin.traits ?? {});
  for (const [id, body] of own) {
    requireId(id, dottedId, 'trait');
    if (traits.has(id) || coreTraits.has(id))
      throw new Error(`The core or another plugin has the trait ${quote(id)}.`);
    traits.set(id, read(id, body));
  }
  const definitions = Definitions.initial(traits);
  for (const [id] of own) {
    const trait = definitions.requireTrait(id);
    for (const parent of referencesTo('trait', 'parents', trait.definition.parents))
      requireReference(parent, definitions);
    checkTraitDefinition(trait.definition);
    checkFlattened(trait);
  }
}
