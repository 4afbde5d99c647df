import type { Filter, SortKey } from '../../domain/filters/filter.js';
import { parseFilter } from '../../domain/filters/pql.js';
import { type Scope, parseSort } from '../../domain/filters/scope.js';
import { invalid } from './arguments.js';
import type { Maybe } from './session.js';

/** What every list of CIs or entities takes, beyond what omnikeeper's does. */
export const listArguments = `
  "A PQL filter, such as os = 'debian' AND cpu >= 8." pql: String
  "Fields to sort by, such as -cpu,hostname. Default: the CIID." sort: String
  "Default: all." limit: Int
  "How many to skip. Pin the moment, so that the pages fit together." offset: Int`;

export interface ListArguments {
  readonly pql?: Maybe<string>;
  readonly sort?: Maybe<string>;
  readonly limit?: Maybe<number>;
  readonly offset?: Maybe<number>;
}

export interface ListOptions {
  readonly pql?: Filter;
  readonly sort: readonly SortKey[];
  readonly window: { readonly offset: number; readonly limit: number };
}

export function readListOptions(args: ListArguments, scope: Scope): ListOptions {
  return {
    pql: parseFilter(args.pql ?? undefined, scope),
    sort: parseSort(args.sort ?? undefined, scope),
    window: {
      offset: readCount(args.offset, 'offset') ?? 0,
      limit: readCount(args.limit, 'limit') ?? Infinity,
    },
  };
}

export function readCount(count: Maybe<number>, path: string): number | undefined {
  if ((count ?? 0) < 0) throw invalid(path, 'It may not be negative.');
  return count ?? undefined;
}
