import type { Command } from 'commander';
import { isList, isRecord } from '../domain/json.js';
import { quote } from '../domain/refusal.js';
import { suggest } from '../domain/suggest.js';
import { connect } from './client/connect.js';
import { layersToRead } from './client/default-layers.js';
import { Failure } from './failure.js';
import {
  type ClientFlags,
  type ListFlags,
  type ReadFlags,
  clientCommand,
  commaList,
} from './options.js';
import { printList } from './output/list.js';
import type { TableRow } from './output/table.js';

interface QueryFlags extends ClientFlags, ReadFlags, ListFlags {
  readonly filter?: string;
  readonly sort?: string;
  readonly definitions?: string;
  readonly expand?: readonly string[];
  readonly status?: readonly string[];
  readonly columns?: readonly string[];
}

interface Item {
  readonly ciid: string;
  readonly entity: TableRow;
  readonly status?: string;
}

export function addQuery(program: Command): void {
  clientCommand(program, 'query <trait>', 'list the entities of a trait, now or in the past', [
    'layers',
    'at',
    'filter',
    'status',
    'definitions',
    'limit',
    'cursor',
    'all',
  ])
    .option('-s, --sort <fields>', 'such as -cpu,hostname (default: the CIID)')
    .option('--expand <relations>', 'show related entities in place of CIIDs', commaList)
    .option('-c, --columns <fields>', 'the columns of the table (default: all)', commaList)
    .action(query);
}

async function query(trait: string, flags: QueryFlags): Promise<void> {
  const client = connect(flags);
  const { at, filter, sort, expand, status, definitions, columns } = flags;
  const layers = await layersToRead(client, flags);
  await printList(
    client,
    {
      path: `entities/${encodeURIComponent(trait)}`,
      query: { layers, at, filter, sort, expand, status, definitions },
      rowsOf: (item: Item) => rowOf(item, columns),
    },
    flags,
  );
}

function rowOf({ ciid, entity, status }: Item, columns?: readonly string[]): TableRow {
  const cells = new Map(Object.entries(entity));
  if (!cells.has('ciid')) cells.set('ciid', status ? `${ciid} (${status})` : ciid);
  return Object.fromEntries(
    (columns ?? [...cells.keys()]).map((column) => {
      const cell = cells.get(column);
      if (cell !== undefined) return [column, isList(cell) ? cell.map(nameIfEntity) : cell];
      throw new Failure(`There is no column ${quote(column)}. ${suggest(column, cells.keys())}`);
    }),
  );
}

/** An expanded entity is too much for a cell, so its name or its first text stands for it. */
function nameIfEntity(item: unknown): unknown {
  if (!isRecord(item) || typeof item.ciid !== 'string' || !('entity' in item)) return item;
  const entity = isRecord(item.entity) ? item.entity : {};
  const name =
    [entity.name, ...Object.values(entity)].find((each) => typeof each === 'string') ?? item.ciid;
  return typeof item.status === 'string' ? `${name} (${item.status})` : name;
}
