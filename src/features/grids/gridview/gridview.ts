import { Readable } from 'node:stream';
import {
  type ArgumentsHost,
  Catch,
  Controller,
  type ExceptionFilter,
  Param,
  StreamableFile,
  UseFilters,
} from '@nestjs/common';
import { CommandBus, QueryBus } from '@nestjs/cqrs';
import { ApiBody, ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import type { Grid } from '../../../domain/grids/grid.js';
import { isRecord } from '../../../domain/json.js';
import { Refusal } from '../../../domain/refusal.js';
import type { Row } from '../../../domain/snapshot/snapshot.js';
import { Reading, Writing, fromRequest } from '../../../http/parameters.js';
import { MomentQuery, WriteQuery } from '../../../http/queries.js';
import { Route, apiRoot } from '../../../http/route.js';
import { anyObject } from '../../../http/schemas.js';
import { cooperate } from '../../../platform/cooperate.js';
import { readBody } from '../../../platform/validate.js';
import { Answer } from '../../../read/listing.js';
import type { Read } from '../../../read/reads.js';
import type { Write } from '../../../write/write.js';
import { ChangeDefinitions, GridBody, ListDefinitions } from '../../definitions/messages.js';
import { EditRows } from '../edit-rows.js';
import { computedColumns } from '../engine/page.js';
import { selectRows } from '../engine/select-rows.js';
import { Grids } from '../grids.js';
import {
  ContextIdBody,
  ContextRowsBody,
  ContextSchemaBody,
  ContextsBody,
  GridViewFailureBody,
  OneContextBody,
} from './bodies.js';
import { recasedChange, recasedContext } from './recased-bodies.js';
import { editsIn, rowsText, schemaOf } from './rows.js';

/** omnikeeper answers every failure, a denial too, with 400 and a message. */
@Catch(Refusal)
class OmnikeeperFailures implements ExceptionFilter {
  catch({ kind, message, errors }: Refusal, host: ArgumentsHost): void {
    const reply = host.switchToHttp().getResponse<FastifyReply>();
    const more = errors.length > 1 ? { errors } : {};
    void reply.status(kind === 'unavailable' ? 503 : 400).send({ Message: message, ...more });
  }
}

const route = { access: 'caller', failures: GridViewFailureBody } as const;
const ContextBody = fromRequest(({ body }) => recasedContext(body), ApiBody({ type: GridBody }));
const ChangeBody = fromRequest(({ body }) => recasedChange(body), ApiBody({ schema: anyObject }));
const WriteOfContext = () => Writing(WriteQuery, 'gridview');

@ApiTags('GridView')
@UseFilters(OmnikeeperFailures)
@Controller(`${apiRoot}/GridView`)
export class GridViewController {
  constructor(
    private readonly commands: CommandBus,
    private readonly queries: QueryBus,
    private readonly grids: Grids,
  ) {}

  @Route('GET', 'contexts', {
    ...route,
    answers: ContextsBody,
    summary: 'List the grids as omnikeeper contexts',
  })
  async contexts(@Reading(MomentQuery) read: Read) {
    const all = new ListDefinitions({ ...read, limit: Infinity }, 'grid');
    const { position, items } = await this.queries.execute(all);
    const contexts = Array.from(items, (grid) => ({
      ...grid,
      name: `Gridview-Context ${grid.id}`,
    }));
    return new Answer(position, { contexts });
  }

  @Route('GET', 'context/:id', {
    ...route,
    answers: OneContextBody,
    summary: 'Read a context, or null',
  })
  async context(@Reading(MomentQuery) read: Read, @Param('id') id: string) {
    read.actor.requireManagement();
    const { position, body } = await this.contexts(read);
    return new Answer(position, { context: body.contexts.find((each) => each.id === id) ?? null });
  }

  @Route('POST', 'context', {
    ...route,
    answers: ContextIdBody,
    status: 201,
    summary: 'Save the context that the body names',
  })
  async add(@WriteOfContext() write: Write, @ContextBody body: unknown) {
    return { id: await this.save(write, body) };
  }

  @Route('PUT', 'context/:id', { ...route, answers: { media: [] }, summary: 'Save a context' })
  async put(@WriteOfContext() write: Write, @Param('id') id: string, @ContextBody body: unknown) {
    await this.save(write, isRecord(body) ? { ...body, id } : body);
  }

  @Route('DELETE', 'context/:id', { ...route, answers: { media: [] }, summary: 'Remove a context' })
  async remove(@WriteOfContext() write: Write, @Param('id') id: string) {
    await this.commands.execute(new ChangeDefinitions(write, [{ kind: 'grid', id }]));
  }

  @Route('GET', 'contexts/:id/schema', {
    ...route,
    answers: ContextSchemaBody,
    summary: 'List the columns of a context',
  })
  schema(@Reading() read: Read, @Param('id') id: string) {
    const grid = this.grids.forRead(read, id);
    return new Answer(grid.lens.snapshot.position, schemaOf(grid));
  }

  @Route('GET', 'contexts/:id/data', {
    ...route,
    answers: ContextRowsBody,
    summary: 'Read all rows of a context',
  })
  async data(@Reading() read: Read, @Param('id') id: string) {
    const grid = this.grids.forRead(read, id);
    const { rows } = await cooperate(selectRows(grid, {}, { limit: Infinity }), read.signal);
    return this.answer(grid, rows);
  }

  @Route('POST', 'contexts/:id/change', {
    ...route,
    answers: ContextRowsBody,
    summary: 'Edit cells, and read their rows',
  })
  async change(@WriteOfContext() write: Write, @Param('id') id: string, @ChangeBody body: unknown) {
    const edits = await cooperate(editsIn(this.grids.forRead(write, id), body));
    const { position } = await this.commands.execute(new EditRows(write, id, edits));
    const grid = this.grids.forRead({ ...write, at: String(position) }, id);
    const rows = edits.flatMap(({ place }) => grid.lens.snapshot.rowOf(place.ciid) ?? []);
    return this.answer(grid, [...new Set(rows)]);
  }

  private async save(write: Write, body: unknown): Promise<string> {
    write.actor.requireManagement();
    // A context that was read has a `name`, which follows from its id.
    const own = isRecord(body)
      ? Object.fromEntries(Object.entries(body).filter(([field]) => field !== 'name'))
      : body;
    const { id = '', ...definition } = readBody(GridBody, own);
    // omnikeeper saves a context before its trait and layers exist.
    const change = { kind: 'grid', id, definition, force: true } as const;
    await this.commands.execute(new ChangeDefinitions(write, [change]));
    return id;
  }

  private answer(grid: Grid, rows: readonly Row[]): Answer<StreamableFile> {
    const transformers = this.grids.transformers(undefined, grid.lens.definitions);
    const text = rowsText(grid, computedColumns(grid.columns, transformers), rows);
    const stream = Readable.from(text, { objectMode: false });
    const type = 'application/json; charset=utf-8';
    return new Answer(grid.lens.snapshot.position, new StreamableFile(stream, { type }));
  }
}
