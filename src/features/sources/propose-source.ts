import { Controller } from '@nestjs/common';
import { type IQueryHandler, Query, QueryBus, QueryHandler } from '@nestjs/cqrs';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyRequest } from 'fastify';
import { nameAttribute } from '../../domain/ids.js';
import { Refusal, quote } from '../../domain/refusal.js';
import { unreadable } from '../../domain/sources/reader.js';
import type { CheckedRecord } from '../../domain/sources/records.js';
import { machineTrait } from '../../domain/sources/traits.js';
import { cellText } from '../../domain/values/cell-text.js';
import { type Work, forEach } from '../../domain/work.js';
import { WarningBody } from '../../http/bodies.js';
import { Reading } from '../../http/parameters.js';
import { ReadQuery } from '../../http/queries.js';
import { Route, apiRoot, megabytes } from '../../http/route.js';
import { type Upload, uploadsOf } from '../../http/uploads.js';
import { cooperate } from '../../platform/cooperate.js';
import { Field } from '../../platform/fields.js';
import type { Read } from '../../read/reads.js';
import { detectFormat } from './readers/index.js';
import { FilesRequest } from './run-source.js';
import { sourceFile } from './source-file.js';
import { SourceReaders } from './source-readers.js';

/** @limit Sources | Files in a proposal */
const filesInProposal = 10_000;
const listedNames = 20;

class FoundBody {
  @Field('The trait that they would have.', { type: 'string', required: true })
  readonly trait!: string;

  @Field('How many records there are.', { type: 'integer', required: true })
  readonly count!: number;

  @Field('The names of the first 20.', { type: 'string', list: true, required: true })
  readonly names!: string[];
}

class SourceProposalBody {
  @Field('The format for a source of these files.', { type: 'string', required: true })
  readonly format!: string;

  @Field('Their records, by trait.', { type: FoundBody, list: true, required: true })
  readonly found!: readonly FoundBody[];

  @Field('What could not be read.', { type: WarningBody, list: true, required: true })
  readonly warnings!: readonly object[];
}

class ProposeSource extends Query<SourceProposalBody> {
  constructor(
    readonly read: Read,
    readonly files: readonly Upload[],
  ) {
    super();
  }
}

@QueryHandler(ProposeSource)
export class ProposeSourceHandler implements IQueryHandler<ProposeSource> {
  constructor(private readonly readers: SourceReaders) {}

  async execute({ read: { signal }, files }: ProposeSource): Promise<SourceProposalBody> {
    const format = await cooperate(formatOf(files), signal);
    const { records, warnings } = await this.readers.read({ format, layer: format }, files, signal);
    return { format, found: await cooperate(byTrait(records), signal), warnings };
  }
}

function* formatOf(files: readonly Upload[]): Work<string> {
  if (files.length === 0) {
    const detail = 'There is no file. Send one as the body, or several in a multipart form.';
    throw new Refusal('malformed', 'source.no-file', detail);
  }
  const formats = new Set<string>();
  for (const { name, bytes } of files) {
    const format = detectFormat(sourceFile(name, bytes));
    if (format !== undefined) formats.add(format);
    yield;
  }
  const [format, other] = formats;
  if (format === undefined)
    throw unreadable('No known tool wrote this. For other JSON, define a source with a mapping.');
  if (other === undefined) return format;
  throw unreadable(
    `A source has one format, and these files have ${quote(format)} and ${quote(other)}. Take one tool at a time.`,
  );
}

function* byTrait(records: readonly CheckedRecord[]): Work<FoundBody[]> {
  const found = new Map<string, { trait: string; count: number; names: string[] }>();
  yield* forEach(records, ({ trait = machineTrait, names, entries }) => {
    const group = found.get(trait) ?? { trait, count: 0, names: [] };
    found.set(trait, group);
    group.count++;
    const name = entries[names.indexOf(nameAttribute)];
    if (name !== undefined && group.names.length < listedNames) group.names.push(cellText(name));
  });
  return [...found.values()];
}

@ApiTags('Sources')
@Controller(apiRoot)
export class ProposeSourceController {
  constructor(private readonly bus: QueryBus) {}

  @Route('POST', 'sources/proposal', {
    access: 'management',
    summary: "Detect the format of a tool's files, and say what they hold",
    description: 'It writes nothing, and needs no source.',
    answers: SourceProposalBody,
    /** @limit Sources | Body of a proposal | {MB} */
    bodyBytes: megabytes(128),
    rawBody: true,
  })
  async propose(@Reading(ReadQuery) read: Read, @FilesRequest() request: FastifyRequest) {
    return this.bus.execute(new ProposeSource(read, await uploadsOf(request, filesInProposal)));
  }
}
