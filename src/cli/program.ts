import { Command } from 'commander';
import { description, version } from '../platform/package-info.js';
import { addDiff } from './diff.js';
import { addApply } from './apply.js';
import { addExport } from './export.js';
import { describeFailure } from './failure.js';
import { addIngest } from './ingest.js';
import { addInventory } from './inventory.js';
import { addLog } from './log.js';
import { addImport } from './import.js';
import { addMerge } from './merge.js';
import { addMigrate } from './migrate.js';
import { endQuietlyOnClosedPipe } from './output/print.js';
import { addQuality } from './quality.js';
import { addQuery } from './query.js';
import { addQuestions } from './questions.js';
import { addServe } from './serve.js';
import { addToken } from './token.js';
import { addStoreCommands } from './store.js';
import { addWatch } from './watch.js';

export function createProgram(): Command {
  const program = new Command('strata').description(description).version(version);
  // A server goes on, whoever reads its output.
  program.hook('preAction', (_, command) => {
    if (command.name() !== 'serve') endQuietlyOnClosedPipe();
  });
  addServe(program);
  addApply(program);
  addImport(program);
  addIngest(program);
  addMigrate(program);
  addExport(program);
  addQuery(program);
  addQuestions(program);
  addLog(program);
  addDiff(program);
  addQuality(program);
  addMerge(program);
  addStoreCommands(program);
  addWatch(program);
  addInventory(program);
  addToken(program);
  return program;
}

export async function run(argv: readonly string[]): Promise<void> {
  try {
    await createProgram().parseAsync(argv);
  } catch (error) {
    console.error(describeFailure(error));
    process.exitCode = 1;
  }
}
