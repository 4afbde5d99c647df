import { Command } from 'commander';
import { description, version } from '../platform/package-info.js';
import { addDiff } from './diff.js';
import { describeFailure } from './failure.js';
import { addLog } from './log.js';
import { endQuietlyOnClosedPipe } from './output/print.js';
import { addServe } from './serve.js';

export async function run(argv: readonly string[]): Promise<void> {
  const program = new Command('strata').description(description).version(version);
  // A server goes on, whoever reads its output.
  program.hook('preAction', (_, command) => {
    if (command.name() !== 'serve') endQuietlyOnClosedPipe();
  });
  addServe(program);
  addLog(program);
  addDiff(program);
  try {
    await program.parseAsync(argv);
  } catch (error) {
    console.error(describeFailure(error));
    process.exitCode = 1;
  }
}
