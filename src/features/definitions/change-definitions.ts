import { Controller } from '@nestjs/common';
import { CommandBus, CommandHandler, type ICommandHandler } from '@nestjs/cqrs';
import { ApiTags } from '@nestjs/swagger';
import { type DefinitionChange, decideDefinitions } from '../../domain/definitions/decide.js';
import { readableLayers } from '../../domain/layers/layerset.js';
import { limits } from '../../domain/limits.js';
import { Violations } from '../../domain/refusal.js';
import { type TraitImpact, traitImpact } from '../../domain/traits/impact.js';
import { type Work, forEach } from '../../domain/work.js';
import type { Draft } from '../../domain/writes/draft.js';
import { ReceiptBody } from '../../http/bodies.js';
import { Payload, Writing } from '../../http/parameters.js';
import { Route, apiRoot } from '../../http/route.js';
import { cooperate } from '../../platform/cooperate.js';
import { Field } from '../../platform/fields.js';
import { DefinitionHooks } from '../../write/definition-hooks.js';
import { WritePipeline } from '../../write/pipeline.js';
import type { Write } from '../../write/write.js';
import { ChangeDefinitions } from './messages.js';
import { changeFrom, resources } from './resources.js';

class UnreadableBody {
  @Field('The attribute.', { type: 'string', required: true })
  readonly identifier!: string;

  @Field('How many stored values.', { type: 'integer', required: true })
  readonly count!: number;
}

class TraitImpactBody {
  @Field('The trait.', { type: 'string', required: true })
  readonly trait!: string;

  @Field('How many CIs would gain it.', { type: 'integer', required: true })
  readonly gained!: number;

  @Field('How many would lose it.', { type: 'integer', required: true })
  readonly lost!: number;

  @Field('How many would have it.', { type: 'integer', required: true })
  readonly total!: number;

  @Field('The stored values that it could no longer read.', {
    type: UnreadableBody,
    list: true,
    required: true,
  })
  readonly unreadable!: readonly UnreadableBody[];
}

export class DefinitionReceiptBody extends ReceiptBody {
  @Field('In a dry run of a trait change, for it and its descendants, in "layers".', {
    type: TraitImpactBody,
    list: true,
  })
  readonly impact?: readonly TraitImpactBody[];
}

class ApplyBody {
  readonly [path: string]: readonly unknown[] | undefined;
}

for (const { path, body } of resources) {
  Field(`The ${path} to save, each with its id.`, { type: 'any', shownAs: body, list: true })(
    ApplyBody.prototype,
    path,
  );
}

Field('Ignored. A proposal for a table says here how to import the file.', { type: 'object' })(
  ApplyBody.prototype,
  'import',
);

@CommandHandler(ChangeDefinitions)
export class ChangeDefinitionsHandler implements ICommandHandler<ChangeDefinitions> {
  constructor(
    private readonly pipeline: WritePipeline,
    private readonly hooks: DefinitionHooks,
  ) {}

  execute({ write, changes }: ChangeDefinitions) {
    return this.pipeline.commit(write, async (draft, signal) =>
      cooperate(decide(draft, write, await this.hooks.run(draft, changes)), signal),
    );
  }
}

function* decide(
  draft: Draft,
  write: Write,
  changes: readonly DefinitionChange[],
): Work<{ impact?: TraitImpact[] }> {
  yield* decideDefinitions(draft, changes, write.layers);
  const traits = changes.filter(({ kind }) => kind === 'trait').map(({ id }) => id);
  if (!write.dryRun || traits.length === 0) return {};
  const after = yield* draft.lens(
    write.layers ?? readableLayers(write.actor, draft.definitions).slice(0, limits.layersInSet),
  );
  return { impact: yield* traitImpact(draft.lensOver(draft.base, after.layers), after, traits) };
}

@ApiTags('Definitions')
@Controller(apiRoot)
export class ApplyController {
  constructor(private readonly bus: CommandBus) {}

  @Route('POST', 'apply', {
    access: 'management',
    summary: 'Save definitions of several kinds as one changeset',
    answers: DefinitionReceiptBody,
  })
  async apply(@Writing() write: Write, @Payload(ApplyBody) body: ApplyBody) {
    return this.bus.execute(
      new ChangeDefinitions(write, await cooperate(changesIn(body), write.signal)),
    );
  }
}

function* changesIn(body: ApplyBody): Work<DefinitionChange[]> {
  const violations = new Violations();
  const changes: DefinitionChange[] = [];
  for (const resource of resources) {
    yield* forEach(body[resource.path] ?? [], (entry, index) => {
      const path = `${resource.path}[${index}]`;
      violations.attempt(path, () => changes.push({ ...changeFrom(resource, entry), path }));
    });
  }
  violations.refuseIfAny();
  return changes;
}
