import { Controller, Param } from '@nestjs/common';
import { CommandBus } from '@nestjs/cqrs';
import { ApiTags } from '@nestjs/swagger';
import type { Definitions } from '../../../domain/definitions/definitions.js';
import type { SourceDefinition } from '../../../domain/definitions/types.js';
import { limits } from '../../../domain/limits.js';
import { Refusal, quote } from '../../../domain/refusal.js';
import { Payload, Writing } from '../../../http/parameters.js';
import { Route, apiRoot } from '../../../http/route.js';
import { referenceTo } from '../../../http/schemas.js';
import { Field } from '../../../platform/fields.js';
import { Store } from '../../../write/store.js';
import type { Write } from '../../../write/write.js';
import { ChangeDefinitions } from '../../definitions/messages.js';
import { mappingLimits } from '../mapping/jmespath.js';
import { genericJson } from '../readers/generic-json.js';

const TypeField = Field("omnikeeper's name for the class. It is not read.", { type: 'string' });
const typeName = (name: string) => `OKPluginGenericJSONIngest.${name}, OKPluginGenericJSONIngest`;

class TransformConfigBody {
  @TypeField
  readonly $type?: string;

  @Field('JMESPath, from [{document, data}] to an ingest document.', {
    type: 'string',
    maxLength: mappingLimits.length,
    required: true,
  })
  readonly expression!: string;
}

class LoadConfigBody {
  @TypeField
  readonly $type?: string;

  @Field('The layers in which candidates are matched.', {
    type: 'string',
    list: true,
    required: true,
    maxItems: limits.layersInSet,
  })
  readonly searchLayerIDs!: readonly string[];

  @Field('The layer to replace.', { type: 'string', required: true })
  readonly writeLayerID!: string;
}

class IngestContextBody {
  @Field('Its id, which is that of a source.', { type: 'string', required: true })
  readonly id!: string;

  @Field('Made from the id. It is not read.', { type: 'string' })
  readonly name?: string;

  @Field('It is not read: files are always posted.', { type: 'object' })
  readonly extractConfig?: object;

  @Field('How files become an ingest document.', { type: TransformConfigBody, required: true })
  readonly transformConfig!: TransformConfigBody;

  @Field('Where that is written.', { type: LoadConfigBody, required: true })
  readonly loadConfig!: LoadConfigBody;
}

const isContext = (source?: SourceDefinition) => source?.format === genericJson.format;

export function requireContext(definitions: Definitions, id: string): SourceDefinition {
  const source = definitions.get('source', id);
  if (source && isContext(source)) return source;
  const detail = `There is no ingest context ${quote(id)}. Define it with POST ${apiRoot}/${path}.`;
  throw new Refusal('not-found', 'source.unknown', detail);
}

const contextOf = (
  id: string,
  { mapping, layer, layers = [layer] }: SourceDefinition,
): IngestContextBody => ({
  id,
  name: `Generic-JSON-Ingest-Context ${id}`,
  extractConfig: { $type: typeName('Extract.ExtractConfigPassiveRESTFiles') },
  transformConfig: {
    $type: typeName('Transform.JMESPath.TransformConfigJMESPath'),
    expression: mapping as string,
  },
  loadConfig: { $type: typeName('Load.LoadConfig'), searchLayerIDs: layers, writeLayerID: layer },
});

const path = 'ingest/genericJSON/manage/context';

/** omnikeeper's view of the sources of the format `generic_json`. */
@ApiTags('Sources')
@Controller(`${apiRoot}/${path}`)
export class IngestContextsController {
  constructor(
    private readonly bus: CommandBus,
    private readonly store: Store,
  ) {}

  private get definitions(): Definitions {
    return this.store.timeline.now().definitions;
  }

  @Route('GET', '', {
    access: 'management',
    summary: "List omnikeeper's ingest contexts",
    answers: { schema: { type: 'array', items: referenceTo(IngestContextBody) } },
  })
  list() {
    return [...this.definitions.all('source')].flatMap(([id, source]) =>
      isContext(source) ? contextOf(id, source) : [],
    );
  }

  @Route('GET', ':id', {
    access: 'management',
    summary: 'Read an ingest context',
    answers: IngestContextBody,
  })
  get(@Param('id') id: string) {
    return contextOf(id, requireContext(this.definitions, id));
  }

  @Route('POST', '', {
    access: 'management',
    summary: 'Create or replace an ingest context',
    answers: IngestContextBody,
  })
  async save(
    @Writing() write: Write,
    @Payload(IngestContextBody) { id, transformConfig, loadConfig }: IngestContextBody,
  ) {
    const held = this.definitions.get('source', id);
    if (held && !isContext(held))
      throw new Refusal(
        'conflict',
        'source.id-taken',
        `A source of another format has the id ${quote(id)}. Choose another.`,
      );
    const definition = {
      ...held,
      format: genericJson.format,
      mapping: transformConfig.expression,
      layer: loadConfig.writeLayerID,
      layers: [...loadConfig.searchLayerIDs],
    };
    await this.bus.execute(new ChangeDefinitions(write, [{ kind: 'source', id, definition }]));
    return contextOf(id, definition);
  }

  @Route('DELETE', ':id', {
    access: 'management',
    summary: 'Remove an ingest context, and tell whether there was one',
    answers: { schema: { type: 'boolean' } },
  })
  async remove(@Writing() write: Write, @Param('id') id: string) {
    if (!isContext(this.definitions.get('source', id))) return false;
    await this.bus.execute(new ChangeDefinitions(write, [{ kind: 'source', id }]));
    return true;
  }
}
