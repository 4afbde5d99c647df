import { groupFilter } from '../../text/completion.js';
import { href } from '../core/address.js';
import { path } from '../core/api.js';
import { notSet, valueText } from '../core/format.js';
import type { JsonObject } from '../core/json.js';

/** What a chart shows, apart from the moment. */
export interface Question {
  readonly trait: string;
  readonly layers: string;
  readonly filter?: string;
  readonly by?: string;
  /** For a trend: how far back it goes. */
  readonly range?: string;
}

export interface Group {
  readonly group: JsonObject;
  readonly count: number;
}

export const valueOf = ({ group }: Pick<Group, 'group'>) => Object.values(group)[0];

export function labelOf(group: Pick<Group, 'group'>): string {
  const value = valueOf(group);
  return value === undefined ? 'All' : value === null ? notSet : valueText(value) || '""';
}

/** The grid of the entities that a group counts, at the slider's moment unless one is given. */
export function rowsHref(
  { trait, layers, filter, by }: Question,
  group: Group,
  at?: number,
): string {
  const value = valueOf(group);
  const isPlain = by && value !== undefined && (value === null || typeof value !== 'object');
  return href(path('grids', `trait:${trait}`), {
    layers,
    filter: isPlain ? groupFilter(filter, by, value) : filter,
    ...(at !== undefined && { at }),
  });
}
