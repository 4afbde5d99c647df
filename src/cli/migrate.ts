import { type Command, InvalidArgumentError, Option } from 'commander';
import { valueTypes } from '../domain/values/value.js';
import { type MigrationSummary, clashHandlings } from '../domain/writes/migrate-attribute.js';
import type { Receipt } from '../write/write.js';
import { connect } from './client/connect.js';
import { type ClientFlags, type WriteFlags, clientCommand, commaList } from './options.js';
import { printLine } from './output/print.js';
import { withProgress } from './output/progress.js';
import { printReceipt } from './output/receipt.js';
import { counted } from './output/text.js';

type Pair = readonly [old: string, replacement: string | null];

interface MigrateFlags extends ClientFlags, WriteFlags {
  readonly layers: readonly string[];
  readonly to?: string;
  readonly type?: string;
  readonly array?: boolean;
  readonly single?: boolean;
  readonly replace?: readonly Pair[];
  readonly remove?: readonly Pair[];
  readonly onClash?: string;
}

export function addMigrate(program: Command): void {
  const description = 'rename, convert or re-map the stored values of an attribute';
  clientCommand(program, 'migrate <name>', description, ['message', 'dryRun'])
    .requiredOption('-l, --layers <ids>', 'the layers to migrate', commaList)
    .option('--to <name>', 'the new name')
    .addOption(new Option('--type <type>', 'the type to convert to').choices(valueTypes))
    .option('--array', 'make an array of each single value')
    .addOption(new Option('--single', 'take the only element of each array').conflicts('array'))
    .option('--replace <old=new>', 'replace a value; may be repeated', addReplacement)
    .option('--remove <old>', 'remove a value; may be repeated', addRemoval)
    .addOption(
      new Option('--on-clash <how>', 'for another value under the new name').choices(
        clashHandlings,
      ),
    )
    .action(migrate);
}

function addReplacement(text: string, before: readonly Pair[] = []): Pair[] {
  const at = text.indexOf('=');
  if (at < 0) throw new InvalidArgumentError('Write it like prod=production.');
  return [...before, [text.slice(0, at), text.slice(at + 1)]];
}

const addRemoval = (text: string, before: readonly Pair[] = []): Pair[] => [
  ...before,
  [text, null],
];

async function migrate(name: string, flags: MigrateFlags): Promise<void> {
  const { layers, to, type, array, single, onClash, message, dryRun } = flags;
  const pairs = [...(flags.replace ?? []), ...(flags.remove ?? [])];
  const replace = pairs.length > 0 ? Object.fromEntries(pairs) : undefined;
  const body = { layers, name, to, type, isArray: single ? false : array, replace, onClash };
  const receipt = await withProgress('Migrating', () =>
    connect(flags).json<Receipt & { summary: MigrationSummary }>('POST', 'attributes/migrate', {
      query: { message, dryRun },
      body,
    }),
  );
  const { migrated, unchanged } = receipt.summary;
  if (!flags.json)
    await printLine(`${counted(migrated, 'value')} migrated, ${unchanged} unchanged.`);
  await printReceipt(receipt, flags);
}
