import type { Command } from 'commander';
import { parseCiid } from '../domain/ids.js';
import type { MergeResult } from '../domain/quality/merge-cis.js';
import { quote } from '../domain/refusal.js';
import type { Receipt } from '../write/write.js';
import { connect } from './client/connect.js';
import { Failure } from './failure.js';
import { type ClientFlags, type WriteFlags, clientCommand } from './options.js';
import { note } from './output/print.js';
import { printReceipt } from './output/receipt.js';

interface MergeFlags extends ClientFlags, WriteFlags {
  readonly dismiss?: boolean;
}

export function addMerge(program: Command): void {
  const description = 'merge duplicates into the CI that is named first';
  clientCommand(program, 'merge <ciid> <duplicates...>', description, ['message', 'dryRun'])
    .option('--dismiss', 'merge nothing, and record that these CIs are not the same')
    .action(merge);
}

function ciidIn(text: string): string {
  const ciid = parseCiid(text);
  if (ciid) return ciid;
  throw new Failure(`${quote(text)} is no CIID. "strata quality duplicates" lists them.`);
}

async function merge(first: string, others: readonly string[], flags: MergeFlags): Promise<void> {
  const [into, from] = [ciidIn(first), others.map(ciidIn)];
  const { message, dryRun, dismiss, json } = flags;
  const receipt = await connect(flags).json<Receipt & Partial<MergeResult>>(
    'POST',
    dismiss ? 'quality/duplicates/dismiss' : `cis/${into}/merge`,
    { query: { message, dryRun }, body: dismiss ? { ciids: [into, ...from] } : { from } },
  );
  await printReceipt(receipt, flags);
  if (receipt.changeset && !json)
    note(`POST /api/v1/changesets/${receipt.position}/revert undoes it.`);
}
