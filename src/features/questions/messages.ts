import { Query } from '@nestjs/cqrs';
import type { SummaryItem } from '../../domain/questions/groups.js';
import type { Question } from '../../domain/questions/question.js';
import type { Listing } from '../../read/listing.js';
import type { Read } from '../../read/reads.js';

export type SummaryRead = Read & Omit<Question, 'trait'>;

/** Each is a position, or an RFC 3339 time with an offset. */
interface Period {
  readonly from?: string;
  readonly to?: string;
}

export interface TrendRead extends SummaryRead, Period {
  readonly positions?: readonly string[];
  readonly every?: string;
  readonly timeZone?: string;
}

export interface SpansRead extends Read, Period, Pick<Question, 'filter' | 'status'> {
  readonly labels?: boolean;
}

export interface Moment {
  readonly position: number;
  readonly time: string;
}

export interface TrendPoint extends Moment {
  readonly groups: readonly SummaryItem[];
}

export interface SpanItem {
  readonly ciid: string;
  readonly label?: string | null;
  readonly since: Moment;
  readonly until: Moment | null;
}

export class GetSummary extends Query<Listing<SummaryItem>> {
  constructor(
    readonly read: SummaryRead,
    readonly trait: string,
  ) {
    super();
  }
}

export class GetTrend extends Query<Listing<TrendPoint>> {
  constructor(
    readonly read: TrendRead,
    readonly trait: string,
  ) {
    super();
  }
}

export class ListSpans extends Query<Listing<SpanItem>> {
  constructor(
    readonly read: SpansRead,
    readonly trait: string,
  ) {
    super();
  }
}

/** The question alone. A cursor is tied to it. */
export function questionOf(read: SummaryRead, trait: string): Question {
  const { filter, status, groupBy, sum, min, max, avg, distinct } = read;
  return { trait, filter, status, groupBy, sum, min, max, avg, distinct };
}
