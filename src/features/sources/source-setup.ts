import { Injectable } from '@nestjs/common';
import { definitionEvent } from '../../domain/definitions/kinds.js';
import type { SourceDefinition } from '../../domain/definitions/types.js';
import { plainId, requireId } from '../../domain/ids.js';
import { badRequest, quote } from '../../domain/refusal.js';
import { builtInTraits, machineTrait } from '../../domain/sources/traits.js';
import type { Draft } from '../../domain/writes/draft.js';
import { DefinitionHooks } from '../../write/definition-hooks.js';
import { builtInReaders } from './readers/index.js';
import { SourceReaders } from './source-readers.js';

/** Saving a source checks its format, and defines the layer and the traits that it lacks. */
@Injectable()
export class SourceSetup {
  constructor(
    hooks: DefinitionHooks,
    private readonly readers: SourceReaders,
  ) {
    hooks.byKind.set('source', (draft, id, given) =>
      Promise.resolve(this.prepare(draft, id, given as SourceDefinition)),
    );
  }

  private prepare(draft: Draft, id: string, given: SourceDefinition): SourceDefinition {
    const { format, mapping, layer = id.replaceAll('-', '_') } = given;
    const reader = this.readers.require(format);
    if (reader.checkMapping) reader.checkMapping(mapping);
    else if (mapping !== undefined)
      throw badRequest('mapping', `The format ${quote(format)} takes no mapping.`);
    requireId(layer, plainId, 'layer', 'layer');
    if (!draft.definitions.layer(layer))
      draft.emit([
        definitionEvent('layer', layer, { description: `What the source ${id} reports` }),
      ]);
    const needed = [
      ...(builtInReaders.includes(reader) ? [machineTrait] : []),
      ...(reader.traits ?? []),
    ];
    for (const trait of needed) {
      const definition = builtInTraits.get(trait);
      if (definition && !draft.definitions.traitSource(trait))
        draft.emit([definitionEvent('trait', trait, definition)]);
    }
    return { ...given, layer };
  }
}
