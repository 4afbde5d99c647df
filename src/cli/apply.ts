import type { Command } from 'commander';
import { isRecord } from '../domain/json.js';
import type { TraitImpact } from '../domain/traits/impact.js';
import type { Receipt } from '../write/write.js';
import { connect } from './client/connect.js';
import { Failure } from './failure.js';
import { nameOfInput, parseInput, readInput } from './input.js';
import {
  type ClientFlags,
  type FileFlags,
  type ReadFlags,
  type WriteFlags,
  clientCommand,
} from './options.js';
import { printTable } from './output/print.js';
import { withProgress } from './output/progress.js';
import { printReceipt } from './output/receipt.js';

export function addApply(program: Command): void {
  const description = 'save the definitions in a YAML or JSON file (- for standard input)';
  clientCommand(program, 'apply <file>', description, [
    'message',
    'dryRun',
    'layers',
    'encoding',
  ]).action(apply);
}

async function apply(
  file: string,
  flags: ClientFlags & ReadFlags & WriteFlags & FileFlags,
): Promise<void> {
  const { message, dryRun, layers, encoding } = flags;
  const body = parseInput(file, await readInput(file), encoding);
  if (!isRecord(body)) {
    throw new Failure(`Expected lists such as "layers" and "traits" in ${nameOfInput(file)}.`);
  }
  const query = { message, dryRun, layers };
  const receipt = await withProgress('Applying', () =>
    connect(flags).json<Receipt & { impact?: TraitImpact[] }>('POST', 'apply', { query, body }),
  );
  await printReceipt(receipt, flags);
  if (flags.json) return;
  const rows = (receipt.impact ?? []).map(({ unreadable, ...counts }) => ({
    ...counts,
    unreadable: unreadable.reduce((sum, { count }) => sum + count, 0),
  }));
  await printTable(rows);
}
