import type { Receipt } from '../../write/write.js';
import type { ClientFlags, WriteFlags } from '../options.js';
import { note, printJson, printLine, printTable } from './print.js';
import { counted } from './text.js';

/** @limit The command line | Events shown without `--json` */
const listedEvents = 100;
/** @limit The command line | Warnings shown without `--json` */
const listedWarnings = 20;

export async function printReceipt(
  receipt: Receipt,
  { json, dryRun }: ClientFlags & WriteFlags,
): Promise<void> {
  if (json) return printJson(receipt);
  const { changes, position, time, warnings, events = [] } = receipt;
  await printTable(events.slice(0, listedEvents).map((event) => ({ ...event })));
  if (events.length > listedEvents) note(`These are the first ${listedEvents}. --json lists more.`);
  for (const { message } of warnings.slice(0, listedWarnings)) note(`warning: ${message}`);
  if (warnings.length > listedWarnings) {
    note(`${counted(warnings.length - listedWarnings, 'more warning')}. --json lists them.`);
  }
  const made = counted(changes, 'change');
  if (dryRun) return printLine(`Dry run: ${made}. Nothing was written.`);
  if (changes === 0) return printLine(`No changes. The log stays at position ${position}.`);
  return printLine(`${made} at position ${position}, ${time}.`);
}
