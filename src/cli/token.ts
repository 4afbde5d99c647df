import { type Command, InvalidArgumentError } from 'commander';
import type { Receipt } from '../write/write.js';
import { connect } from './client/connect.js';
import {
  type ClientFlags,
  type ListFlags,
  type WriteFlags,
  clientCommand,
  commaList,
} from './options.js';
import { printList } from './output/list.js';
import { note, printJson, printLine } from './output/print.js';
import { printReceipt } from './output/receipt.js';

interface Token {
  readonly id: string;
  readonly name: string;
  readonly roles: readonly string[];
  readonly expires?: string;
}

interface CreateFlags extends ClientFlags, WriteFlags {
  readonly roles: readonly string[];
  readonly expires?: string;
}

type Issued = Receipt & { readonly id: string; readonly token: string };

const unitMs: Readonly<Record<string, number>> = { s: 1e3, m: 60e3, h: 3600e3, d: 86_400e3 };

/** The server checks a time, so only a span is worked out here. */
function expiry(given: string): string {
  const [, count, unit = ''] = /^(\d+)([a-z]*)$/.exec(given) ?? [];
  if (count === undefined) return given;
  const end = new Date(Date.now() + Number(count) * (unitMs[unit] ?? NaN));
  if (!Number.isNaN(end.getTime())) return end.toISOString();
  throw new InvalidArgumentError(
    'Give a span like 90d, 12h, 30m or 10s, or a time with an offset.',
  );
}

export function addToken(program: Command): void {
  const token = program.command('token').description('issue, list and revoke tokens');
  clientCommand(token, 'create <name>', 'issue a token, and print it this once', ['message'])
    .requiredOption('-r, --roles <ids>', 'its roles, such as viewer,scanner', commaList)
    .option('--expires <when>', 'a span like 90d, or a time (default: never)', expiry)
    .action(create);
  clientCommand(token, 'list', 'list the tokens', ['limit', 'cursor', 'all']).action(list);
  clientCommand(token, 'revoke <id>', 'revoke a token at once', ['message']).action(revoke);
}

async function create(name: string, flags: CreateFlags): Promise<void> {
  const { roles, expires, message } = flags;
  const call = { query: { message }, body: { name, roles, expires } };
  const issued = await connect(flags).json<Issued>('POST', 'tokens', call);
  if (flags.json) return printJson(issued);
  await printLine(issued.token);
  for (const warning of issued.warnings) note(`warning: ${warning.message}`);
  note(`It is shown only this once. To revoke it: strata token revoke ${issued.id}`);
}

function list(flags: ClientFlags & ListFlags): Promise<void> {
  const rowsOf = ({ id, name, roles, expires = 'never' }: Token) => ({
    id,
    name,
    roles: roles.join(),
    expires,
  });
  return printList(connect(flags), { path: 'tokens', rowsOf }, flags);
}

async function revoke(id: string, flags: ClientFlags & WriteFlags): Promise<void> {
  const call = { query: { message: flags.message } };
  const path = `tokens/${encodeURIComponent(id)}`;
  return printReceipt(await connect(flags).json<Receipt>('DELETE', path, call), flags);
}
