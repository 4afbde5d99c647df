import type { Command } from 'commander';
import type { Query } from './client/client.js';
import { connect } from './client/connect.js';
import { layersToRead } from './client/default-layers.js';
import {
  type ClientFlags,
  type ListFlags,
  type ReadFlags,
  clientCommand,
  commaList,
} from './options.js';
import { type ListRequest, printList } from './output/list.js';
import {
  spanRow,
  spansChart,
  summaryChart,
  summaryRow,
  trendChart,
  trendRows,
} from './question-tables.js';

type Flags = ClientFlags & ReadFlags & ListFlags & Query;

const common = ['layers', 'filter', 'status', 'definitions', 'limit', 'cursor', 'all'] as const;
const measures = {
  sum: 'fields of numbers to add up',
  min: 'fields to give the least value of',
  max: 'fields to give the greatest value of',
  avg: 'fields of numbers to give the mean of',
  distinct: 'fields to count the different values of',
};
const summaryParameters = ['groupBy', ...Object.keys(measures)];

export function addQuestions(program: Command): void {
  const summary = 'count the entities of a trait, and measure their fields, by group';
  withMeasures(clientCommand(program, 'summary <trait>', summary, [...common, 'at'])).action(
    asking('summary', ['at', ...summaryParameters], { rowsOf: summaryRow, chartOf: summaryChart }),
  );

  const points = ['positions', 'from', 'to', 'every', 'timeZone'];
  withMeasures(clientCommand(program, 'trend <trait>', 'show how a summary has changed', common))
    .option('--every <step>', 'such as 1h, 1d, 1w or 1mo (default: 1d)')
    .option('--from <moment>', 'the first point (default: the first changeset)')
    .option('--to <moment>', 'no point is later (default: now)')
    .option('--time-zone <zone>', 'in which days and months are counted (default: UTC)')
    .option('--positions <moments>', 'the points, in place of --every', commaList)
    .action(
      asking(
        'trend',
        [...points, ...summaryParameters],
        { rowsOf: trendRows, chartOf: trendChart },
        ({ positions, every = positions ? undefined : '1d' }) => ({ every }),
      ),
    );

  clientCommand(program, 'spans <trait>', 'list when each entity passed a filter', common)
    .option('--from <moment>', 'a position or a time (default: the beginning)')
    .option('--to <moment>', 'a position or a time (default: now)')
    .action(
      asking('spans', ['from', 'to'], { rowsOf: spanRow, chartOf: spansChart }, () => ({
        labels: true,
      })),
    );
}

function withMeasures(command: Command): Command {
  command.option('-g, --group-by <fields>', 'such as os,rack.place.city', commaList);
  for (const [name, text] of Object.entries(measures))
    command.option(`--${name} <fields>`, text, commaList);
  return command;
}

/** An action that sends the named flags as parameters. */
function asking<T>(
  route: string,
  names: readonly string[],
  tables: Pick<ListRequest<T>, 'rowsOf' | 'chartOf'>,
  more: (flags: Flags) => Query = () => ({}),
) {
  return async (trait: string, flags: Flags): Promise<void> => {
    const client = connect(flags);
    const named = ['filter', 'status', 'definitions', ...names].map(
      (name) => [name, flags[name]] as const,
    );
    const layers = await layersToRead(client, flags);
    const query = { ...Object.fromEntries(named), ...more(flags), layers };
    const path = `entities/${encodeURIComponent(trait)}/${route}`;
    await printList(client, { path, query, ...tables }, flags);
  };
}
