import { Controller, Param } from '@nestjs/common';
import { type IQueryHandler, QueryBus, QueryHandler } from '@nestjs/cqrs';
import { ApiTags } from '@nestjs/swagger';
import { trendOf } from '../../domain/questions/trend.js';
import { badRequest } from '../../domain/refusal.js';
import { formatMicros } from '../../domain/time.js';
import { Reading } from '../../http/parameters.js';
import { Route, apiRoot } from '../../http/route.js';
import { Clock } from '../../platform/clock.js';
import { TimeZone } from '../../platform/tables/time-zone.js';
import { Listing, pageOf } from '../../read/listing.js';
import { Reads, parseMoment } from '../../read/reads.js';
import { Store } from '../../write/store.js';
import { TrendPointBody, TrendQuery } from './bodies.js';
import { GetTrend, type Moment, type TrendRead, questionOf } from './messages.js';
import { stepsBetween } from './steps.js';
import { Walks, backwards } from './walks.js';

interface Points {
  readonly count: number;
  at(index: number): Moment;
}

const isTime = (moment: string) => !/^(\d{1,15}|now)$/.test(moment);

@QueryHandler(GetTrend)
export class GetTrendHandler implements IQueryHandler<GetTrend> {
  constructor(
    private readonly reads: Reads,
    private readonly store: Store,
    private readonly clock: Clock,
    private readonly walks: Walks,
  ) {}

  async execute({ read, trait }: GetTrend) {
    const { layers, positions, from, to, every, timeZone } = read;
    const question = questionOf(read, trait);
    const { position } = this.reads.snapshot(read);
    const points = this.pointsOf(read, position);
    const page = pageOf(
      read,
      [layers, question, positions, from, to, every, timeZone],
      position,
      points.count,
      (start, end) => Array.from({ length: end - start }, (_, index) => points.at(start + index)),
      this.reads.definitionsPosition(read),
    );
    const moments = [...page.items];
    const wanted = moments.map((each) => each.position);
    // The same for every page, so that a question has its meaning on all or on none.
    const bounds = (positions ? positions.map((_, index) => index) : [0, points.count - 1]).map(
      (index) => points.at(index).position,
    );
    const trend = await this.walks.run(
      read,
      question,
      [Math.min(...bounds), Math.max(...bounds)],
      (time) => trendOf(time, question, wanted),
    );
    const items = moments.map((each) => ({ ...each, groups: trend.get(each.position) ?? [] }));
    return new Listing(position, page.total, items, page.next);
  }

  /** `head` is what the request takes for the present. */
  private pointsOf({ positions, from, to, every, timeZone, at }: TrendRead, head: number): Points {
    const zone = new TimeZone(timeZone ?? 'UTC');
    const log = this.store.timeline.positions;
    const atTime = (micros: number): Moment => ({
      position: Math.min(head, log.atTime(micros)),
      time: formatMicros(micros),
    });
    if (positions?.length && (from ?? to ?? every) === undefined) {
      const moments = positions.map((text) =>
        isTime(text)
          ? atTime(parseMoment(text, 'positions'))
          : this.walks.momentOf(Math.min(head, this.reads.position(text, 'positions'))),
      );
      return { count: moments.length, at: (index) => moments[index] as Moment };
    }
    if (positions?.length || every === undefined) {
      const message = `A trend takes either "positions", as in positions=10,20,30, or "every" with "from" and "to", as in every=1d.`;
      throw badRequest(positions?.length ? 'positions' : 'every', message);
    }
    const timeOf = (text: string, path: string) => {
      if (isTime(text)) return parseMoment(text, path);
      if (text === 'now' || head === 0) return Math.max(this.clock.now(), log.timeOf(head));
      // Position 0 has no time of its own.
      return log.timeOf(Math.max(1, this.reads.position(text, path)));
    };
    const [start, end] = [timeOf(from ?? '0', 'from'), timeOf(to ?? at ?? 'now', 'to')];
    if (start > end && from !== undefined) throw backwards();
    const steps = stepsBetween(Math.min(start, end), end, every, zone);
    return { count: steps.count, at: (index) => atTime(steps.at(index)) };
  }
}

@ApiTags('Questions')
@Controller(`${apiRoot}/entities/:trait`)
export class GetTrendController {
  constructor(private readonly bus: QueryBus) {}

  @Route('GET', 'trend', {
    access: 'caller',
    summary: 'Give a summary at each of several moments',
    answers: [TrendPointBody],
  })
  trend(@Reading(TrendQuery) read: TrendRead, @Param('trait') trait: string) {
    return this.bus.execute(new GetTrend(read, trait));
  }
}
