import { type Command, Option } from 'commander';
import { formatMicros } from '../domain/time.js';
import type { Summary } from '../log/backup/summary.js';
import type { StoreOptions } from '../log/open.js';
import { Settings } from '../platform/settings.js';
import { printJson, printLine } from './output/print.js';
import { withProgress } from './output/progress.js';
import { counted } from './output/text.js';

interface StoreFlags {
  readonly data?: string;
  readonly json?: boolean;
  readonly erasePurged?: boolean;
}

// Each command loads the store's driver itself, so that client commands start without it.

export function addStoreCommands(program: Command): void {
  storeCommand(program, 'backup <file>', 'copy the log into one file, also while a server runs')
    .option('--erase-purged', 'leave out what purged CIs held')
    .action(async (file: string, flags: StoreFlags) => {
      const { backup } = await import('../log/backup/backup.js');
      const summary = await withProgress('Backing up', () => backup(storeOf(flags), file, flags));
      const erased = flags.erasePurged
        ? `, without ${counted(summary.erasedCis, 'purged CI')}`
        : '';
      await report(`Backed up to ${file}${erased}`, summary, flags);
    });

  storeCommand(program, 'restore <file>', 'fill an empty store from a backup').action(
    async (file: string, flags: StoreFlags) => {
      const { restore } = await import('../log/backup/restore.js');
      const summary = await withProgress('Restoring', () => restore(storeOf(flags), file));
      await report(`Restored ${file}`, summary, flags);
    },
  );

  storeCommand(program, 'verify [file]', 'check every changeset of a store, or of a backup').action(
    async (file: string | undefined, flags: StoreFlags) => {
      const { verifyBackup, verifyStore } = await import('../log/backup/verify.js');
      const summary = await withProgress<Counts>('Verifying', () =>
        file === undefined ? verifyStore(storeOf(flags)) : verifyBackup(file),
      );
      await report(`${file ?? 'The log'} is sound`, summary, flags);
    },
  );
}

function storeCommand(program: Command, usage: string, description: string): Command {
  return program
    .command(usage)
    .description(description)
    .addOption(new Option('--data <dir>', 'the data folder').env('STRATA_DATA'))
    .option('--json', 'print JSON');
}

const storeOf = ({ data }: StoreFlags): StoreOptions => ({
  data: data || new Settings().data,
  eventStoreUrl: process.env.STRATA_EVENTSTORE_URL,
});

type Counts = Pick<Summary, 'position' | 'time' | 'events'>;

function report(outcome: string, summary: Counts, { json }: StoreFlags): Promise<void> {
  const time = summary.time === undefined ? null : formatMicros(summary.time);
  if (json) return printJson({ ...summary, time });
  const held = `${counted(summary.position, 'changeset')} with ${counted(summary.events, 'event')}`;
  return printLine(`${outcome}: ${held}${time ? `, up to ${time}` : ''}.`);
}
