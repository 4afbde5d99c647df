import { getHeapStatistics } from 'node:v8';
import { Injectable, type OnModuleDestroy, type OnModuleInit } from '@nestjs/common';
import { Logger } from '../../platform/logger.js';
import { heapLimit, memoryLimit } from '../../platform/heap.js';
import { Monitor } from '../../platform/monitor.js';

const warnAtShare = 0.7;
const checkEveryMs = 60_000;

/** The timeline must fit the memory, so the operator hears of it well before it does not. */
@Injectable()
export class MemoryWatch implements OnModuleInit, OnModuleDestroy {
  private timer?: NodeJS.Timeout;

  constructor(
    private readonly logger: Logger,
    private readonly monitor: Monitor,
  ) {}

  onModuleInit(): void {
    this.monitor.report('memory', () => ({ isLow: this.advice() !== undefined }));
    const check = () => {
      const advice = this.advice();
      if (advice)
        this.logger.warn({ advice }, `More than ${warnAtShare * 100}% of the memory is in use`);
    };
    check();
    this.timer = setInterval(check, checkEveryMs).unref();
  }

  onModuleDestroy(): void {
    clearInterval(this.timer);
  }

  private advice(): string | undefined {
    if (process.memoryUsage.rss() > warnAtShare * memoryLimit())
      return 'Give this node more memory.';
    const isHeapLow = getHeapStatistics().used_heap_size > warnAtShare * heapLimit();
    return isHeapLow
      ? 'Raise the heap limit, with NODE_OPTIONS=--max-old-space-size=MEGABYTES.'
      : undefined;
  }
}
