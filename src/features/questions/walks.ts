import { Injectable } from '@nestjs/common';
import { TimelinePast } from '../../../projections/timeline/timeline-past.js';
import type { Definitions } from '../../domain/definitions/definitions.js';
import { type Question, bindQuestion, unlessRefused } from '../../domain/questions/question.js';
import { Refusal, badRequest } from '../../domain/refusal.js';
import type { Timeframe } from '../../domain/scan/walk.js';
import { formatMicros } from '../../domain/time.js';
import type { Work } from '../../domain/work.js';
import { cooperate } from '../../platform/cooperate.js';
import { type Read, Reads, layersOf } from '../../read/reads.js';
import { Store } from '../../write/store.js';
import type { Moment } from './messages.js';

const attemptsMax = 5;

export const backwards = (): Refusal =>
  badRequest('from', '"from" is later than "to". Give the earlier moment first.');

/** What trends and spans share: reading many moments for one request. */
@Injectable()
export class Walks {
  constructor(
    private readonly reads: Reads,
    private readonly store: Store,
  ) {}

  momentOf(position: number): Moment {
    return { position, time: formatMicros(this.store.timeline.positions.timeOf(position)) };
  }

  /** Runs work about the positions from `first` to `last`, and again if a purge changes them meanwhile. */
  async run<T>(
    read: Read,
    question: Question,
    [first, last]: readonly [number, number],
    work: (time: Timeframe) => Work<T>,
  ): Promise<T> {
    const { timeline, views } = this.store;
    const today = timeline.now().definitions;
    const layers = layersOf(read, today, timeline.at(last).definitions);
    const pinned = this.reads.definitionsPosition(read);
    const definitions = pinned === undefined ? undefined : timeline.at(pinned).definitions;
    const lensAt = (position: number) => views.lens(timeline.at(position), layers, definitions);
    for (let attempts = 0; attempts < attemptsMax; attempts++) {
      const past = new TimelinePast(timeline);
      const steps = (function* () {
        yield* requireMeaningBetween({ past, lensAt }, question, definitions ?? today, first, last);
        return yield* work({ past, lensAt });
      })();
      const step = await cooperate(
        until(() => past.isOutdated, steps),
        read.signal,
      );
      if (step) return step.value;
    }
    const detail = 'CIs were purged again and again while the past was read. Ask again.';
    throw new Refusal('unavailable', 'history.changing', detail);
  }
}

function* until<T>(isOver: () => boolean, work: Work<T>): Work<{ value: T } | undefined> {
  for (; !isOver(); yield) {
    const step = work.next();
    if (step.done) return step;
  }
  return undefined;
}

/** A trait or a field that has been removed can still be asked about, for the time that it was there. */
function* requireMeaningBetween(
  time: Timeframe,
  question: Question,
  today: Definitions,
  first: number,
  last: number,
): Work<void> {
  const hasMeaning = (each: Definitions) => unlessRefused(() => bindQuestion(question, each));
  if (hasMeaning(today)) return;
  for (let at: number | undefined = first; at !== undefined; yield) {
    if (hasMeaning(time.lensAt(at).definitions)) return;
    at = time.past.nextDefinition(at, last);
  }
  bindQuestion(question, today);
}
