import { type IQueryHandler, QueryHandler } from '@nestjs/cqrs';
import type { Actor } from '../../domain/actor.js';
import type { Definitions } from '../../domain/definitions/definitions.js';
import { kinds, mayReadDefinition, shownFields } from '../../domain/definitions/kinds.js';
import type { Definition, DefinitionKind } from '../../domain/definitions/types.js';
import { compareIds, requireId } from '../../domain/ids.js';
import { Refusal, quote } from '../../domain/refusal.js';
import { suggest } from '../../domain/suggest.js';
import { Answer, pageOf } from '../../read/listing.js';
import { Reads } from '../../read/reads.js';
import { GetDefinition, ListDefinitions, type ShownDefinition } from './messages.js';
import { resources } from './resources.js';

const resourceOf = (kind: DefinitionKind) => resources.find((resource) => resource.kind === kind);

/** The configured ones by id, and then the built-in ones. */
function everyDefinition(kind: DefinitionKind, definitions: Definitions): Map<string, Definition> {
  const configured = [...definitions.all(kind)].sort(([a], [b]) => compareIds(a, b));
  return new Map([...configured, ...(resourceOf(kind)?.builtIn?.(definitions) ?? [])]);
}

function shown(
  kind: DefinitionKind,
  [id, definition]: [string, Definition],
  definitions: Definitions,
  actor: Actor,
): ShownDefinition {
  return {
    id,
    ...shownFields(kind, definition),
    ...resourceOf(kind)?.derive?.(id, definitions, actor),
  };
}

@QueryHandler(ListDefinitions)
export class ListDefinitionsHandler implements IQueryHandler<ListDefinitions> {
  constructor(private readonly reads: Reads) {}

  execute({ read, kind }: ListDefinitions) {
    const { definitions, position } = this.reads.snapshot(read);
    const readable = [...everyDefinition(kind, definitions)].filter((each) =>
      mayReadDefinition(read.actor, kind, ...each),
    );
    const range = (start: number, end: number) =>
      readable.slice(start, end).map((each) => shown(kind, each, definitions, read.actor));
    return Promise.resolve(pageOf(read, kind, position, readable.length, range));
  }
}

@QueryHandler(GetDefinition)
export class GetDefinitionHandler implements IQueryHandler<GetDefinition> {
  constructor(private readonly reads: Reads) {}

  execute({ read, kind, id }: GetDefinition) {
    const { actor } = read;
    requireId(id, kinds[kind].id, kind, 'id');
    // Asked first, so that the answer does not tell whether the layer exists.
    if (kind === 'layer' && !actor.manages) actor.requireRead(id);
    const { definitions, position } = this.reads.snapshot(read);
    const all = everyDefinition(kind, definitions);
    const definition = all.get(id);
    if (!definition) {
      const known = [...all]
        .filter((each) => mayReadDefinition(actor, kind, ...each))
        .map(([each]) => each);
      throw new Refusal(
        'not-found',
        `${kind}.unknown`,
        `There is no ${kind} ${quote(id)}. ${suggest(id, known)}`,
      );
    }
    if (!mayReadDefinition(actor, kind, id, definition)) {
      throw new Refusal(
        'forbidden',
        'access.denied',
        `Reading the ${kind} ${quote(id)} takes read permission on all its layers.`,
      );
    }
    return Promise.resolve(new Answer(position, shown(kind, [id, definition], definitions, actor)));
  }
}
