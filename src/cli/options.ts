import { type Command, InvalidArgumentError, Option } from 'commander';
import { limits } from '../domain/limits.js';

export interface ClientFlags {
  readonly url?: string;
  readonly data?: string;
  readonly json?: boolean;
}

export interface ReadFlags {
  readonly layers?: readonly string[];
  readonly at?: string;
}

export interface ListFlags {
  readonly limit?: number;
  readonly cursor?: string;
  readonly all?: boolean;
}

export interface FileFlags {
  readonly encoding?: string;
}

export interface WriteFlags {
  readonly message?: string;
  readonly dryRun?: boolean;
}

/** Reads `a,b`, and adds to what the same flag gave before. */
export const commaList = (text: string, before: readonly string[] = []): string[] => [
  ...before,
  ...text.split(',').flatMap((item) => item.trim() || []),
];

export const wholeNumber =
  (min: number, max = Number.MAX_SAFE_INTEGER) =>
  (text: string): number => {
    if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
    const range = max === Number.MAX_SAFE_INTEGER ? `of ${min} or more` : `from ${min} to ${max}`;
    throw new InvalidArgumentError(`Give a whole number ${range}.`);
  };

/** The options that several commands share, each under the name of its flag. */
export const shared = {
  layers: () =>
    new Option(
      '-l, --layers <ids>',
      'the layerset, such as manual,discovery: the first wins',
    ).argParser(commaList),
  at: () => new Option('--at <moment>', 'a position, or a time like 2026-03-01T08:00:00Z'),
  filter: () => new Option('-f, --filter <pql>', `a filter, such as "os = 'debian' AND cpu >= 8"`),
  status: () =>
    new Option(
      '--status <statuses>',
      'out of normal, archived, deleted (default: normal)',
    ).argParser(commaList),
  definitions: () =>
    new Option(
      '--definitions <when>',
      "now: read the past with today's traits and generators",
    ).choices(['then', 'now']),
  limit: () =>
    new Option('-n, --limit <count>', 'how many to show (default: 100)').argParser(
      wholeNumber(1, limits.pageItems),
    ),
  cursor: () => new Option('--cursor <next>', 'go on from the "next" of an earlier --json page'),
  all: () => new Option('--all', 'show every one').conflicts(['limit', 'cursor']),
  message: () => new Option('-m, --message <text>', 'why the change is made, for the log'),
  encoding: () =>
    new Option('--encoding <name>', 'the encoding of the file, if it is not detected'),
  dryRun: () => new Option('--dry-run', 'show what would change, and write nothing'),
};

/**
 * Adds a command that calls a server, with the shared options that it names. `usage` is like
 * `query <trait>`. Its action passes its flags to `connect`.
 */
export function clientCommand(
  parent: Command,
  usage: string,
  description: string,
  options: readonly (keyof typeof shared)[] = [],
): Command {
  const command = parent.command(usage).description(description);
  for (const name of options) command.addOption(shared[name]());
  const server = [
    new Option('--url <url>', 'the server; its token is STRATA_TOKEN').env('STRATA_URL'),
    new Option('--data <dir>', 'else the data folder of a local server').env('STRATA_DATA'),
  ];
  for (const option of server) command.addOption(option.helpGroup('Server:'));
  // A folder named just now counts for more than a variable that was set some time ago.
  command.hook('preAction', () => {
    const [url, data] = ['url', 'data'].map((name) => command.getOptionValueSource(name));
    if (url === 'env' && data === 'cli') command.setOptionValue('url', undefined);
  });
  return command.option('--json', 'print JSON');
}
