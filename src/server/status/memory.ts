import { Injectable, type OnModuleDestroy, type OnModuleInit } from '@nestjs/common';
import { Counter } from 'prom-client';
import { memoryGuards } from '../../domain/memory.js';
import { patternCache } from '../../domain/patterns.js';
import { Logger } from '../../platform/logger.js';
import { MemoryBudget } from '../../platform/memory-budget.js';
import { Monitor } from '../../platform/monitor.js';

const reviewEveryMs = 1000;
const advice =
  'Give this node more memory: raise NODE_OPTIONS=--max-old-space-size=MEGABYTES, and --memory-megabytes or the limit of its container if there is one.';
const messages = {
  ok: 'Memory is no longer short',
  low: 'The data in memory is near its limit',
  full: 'The data in memory is at its limit. Writes that add to it are refused',
} as const;

/** Puts the budget in force. The present must fit it, so the operator hears well before it does not. */
@Injectable()
export class MemoryWatch implements OnModuleInit, OnModuleDestroy {
  private timer?: NodeJS.Timeout;
  private told: MemoryBudget['state'] = 'ok';

  constructor(
    private readonly memory: MemoryBudget,
    private readonly logger: Logger,
    monitor: Monitor,
  ) {
    const isLow = () => this.review() !== 'ok';
    const isFull = () => this.review() === 'full';
    monitor.report('memory', () => ({ isLow: isLow(), isFull: isFull() }));
    monitor.problem('memory.full', () => isFull() && `${messages.full}. ${advice}`);
    const gauges: [name: string, help: string, read: () => number | boolean][] = [
      ['low', '1 once the data in memory is near its limit.', isLow],
      ['full', '1 while writes that add to the data in memory are refused.', isFull],
      ['budget_bytes', 'The memory budget.', () => memory.bytes],
      ['room_bytes', 'At least this much more data fits in memory.', () => memory.roomToGrow],
      ['caches_bytes', 'The estimated memory of all caches.', () => memory.cacheBytes],
      ['requests_bytes', 'The estimated memory of large bodies in flight.', () => memory.inFlight],
    ];
    for (const [name, help, read] of gauges)
      monitor.gauge(`memory_${name}`, help, () => Number(read()));
    new Counter({
      name: 'strata_memory_refusals_total',
      help: 'How often work was refused for lack of memory.',
      registers: [monitor.registry],
      collect() {
        this.reset();
        this.inc(memory.refusals);
      },
    });
  }

  onModuleInit(): void {
    this.memory.addCache(patternCache);
    this.memory.start();
    memoryGuards.add(this.memory);
    this.timer = setInterval(() => this.review(), reviewEveryMs).unref();
  }

  onModuleDestroy(): void {
    memoryGuards.delete(this.memory);
    clearInterval(this.timer);
  }

  private review(): MemoryBudget['state'] {
    this.memory.review();
    const { state } = this.memory;
    if (state === this.told) return state;
    if (state === 'ok') this.logger.info({}, messages.ok);
    else this.logger.warn({ advice }, messages[state]);
    return (this.told = state);
  }
}
