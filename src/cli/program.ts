import { Command } from 'commander';
import { description, version } from '../platform/package-info.js';
import { addServe } from './serve.js';

export async function run(argv: readonly string[]): Promise<void> {
  const program = new Command('strata').description(description).version(version);
  addServe(program);
  try {
    await program.parseAsync(argv);
  } catch (error) {
    console.error(`strata: ${error instanceof Error ? error.message : String(error)}`);
    process.exitCode = 1;
  }
}
