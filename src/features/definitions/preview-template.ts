import { Controller } from '@nestjs/common';
import { type IQueryHandler, Query, QueryBus, QueryHandler } from '@nestjs/cqrs';
import { ApiTags } from '@nestjs/swagger';
import { previewTemplate } from '../../domain/generators/preview.js';
import type { GeneratorInputs } from '../../domain/generators/program.js';
import { requireCiid } from '../../domain/ids.js';
import { limits } from '../../domain/limits.js';
import { Violations, joinPath } from '../../domain/refusal.js';
import { requireRow } from '../../domain/snapshot/snapshot.js';
import { fromPlain } from '../../domain/values/convert.js';
import type { Value } from '../../domain/values/value.js';
import { Payload, Reading } from '../../http/parameters.js';
import { Route, apiRoot } from '../../http/route.js';
import { Field } from '../../platform/fields.js';
import { Answer } from '../../read/listing.js';
import { type Read, Reads } from '../../read/reads.js';

class PreviewBody {
  @Field('The Scriban template.', {
    type: 'string',
    required: true,
    maxLength: limits.templateLength,
  })
  readonly template!: string;

  @Field('"text" has code between {{ and }}. Default: "script", as in a generator.', {
    type: 'string',
    oneOf: ['script', 'text'],
  })
  readonly mode?: 'script' | 'text';

  @Field("Values by attribute name. With a CIID, they replace the CI's own.", { type: 'object' })
  readonly attributes?: Record<string, unknown>;

  @Field('A CI to try the template on, read through "layers".', { type: 'string' })
  readonly ciid?: string;

  @Field('The layerset, if it is not in the query string.', { type: 'any' })
  readonly layers?: unknown;

  @Field('The moment, if it is not in the query string.', { type: 'scalar' })
  readonly at?: string | number;
}

class PreviewAnswerBody {
  @Field('What the template gives.', { type: 'string', required: true, nullable: true })
  readonly output!: string | null;

  @Field('Likely mistakes.', { type: 'string', list: true, required: true })
  readonly warnings!: readonly string[];
}

class PreviewTemplate extends Query<Answer<PreviewAnswerBody>> {
  constructor(
    readonly read: Read,
    readonly preview: PreviewBody,
  ) {
    super();
  }
}

@QueryHandler(PreviewTemplate)
export class PreviewTemplateHandler implements IQueryHandler<PreviewTemplate> {
  constructor(private readonly reads: Reads) {}

  execute({
    read,
    preview: { template, mode = 'script', attributes = {}, ciid },
  }: PreviewTemplate) {
    const snapshot = this.reads.snapshot(read);
    const ofCi =
      ciid === undefined
        ? undefined
        : this.reads.lens(read, snapshot).inputs(requireRow(snapshot, requireCiid(ciid, 'ciid')));
    const given = valuesIn(attributes);
    const inputs: GeneratorInputs = {
      attribute: (name) => (given.has(name) ? given.get(name) : ofCi?.attribute(name)),
      attributeNames: () =>
        [...new Set([...(ofCi?.attributeNames() ?? []), ...given.keys()])].filter(
          (name) => inputs.attribute(name) !== undefined,
        ),
      related: (direction, predicate) => ofCi?.related(direction, predicate) ?? [],
    };
    return Promise.resolve(new Answer(snapshot.position, previewTemplate(template, mode, inputs)));
  }
}

function valuesIn(attributes: Record<string, unknown>): Map<string, Value | undefined> {
  const violations = new Violations();
  const values = Object.entries(attributes).map(
    ([name, plain]) =>
      [
        name,
        plain === null
          ? undefined
          : violations.attempt(joinPath('attributes', name), () => fromPlain(plain)),
      ] as const,
  );
  violations.refuseIfAny();
  return new Map(values);
}

@ApiTags('Definitions')
@Controller(apiRoot)
export class PreviewTemplateController {
  constructor(private readonly bus: QueryBus) {}

  @Route('POST', 'templates/preview', {
    access: 'caller',
    summary: 'Try a template on given values or on a CI',
    answers: PreviewAnswerBody,
  })
  preview(@Reading() read: Read, @Payload(PreviewBody) body: PreviewBody) {
    const layers =
      body.layers === undefined ? read.layers : [body.layers].flat().map(String).join().split(',');
    return this.bus.execute(
      new PreviewTemplate({ ...read, layers, at: body.at?.toString() ?? read.at }, body),
    );
  }
}
