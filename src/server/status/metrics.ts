import { Controller, Header } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyInstance } from 'fastify';
import { Histogram, Registry } from 'prom-client';
import { ensure } from '../../domain/maps.js';
import { Route } from '../../http/route.js';
import { heapLimit, memoryLimit } from '../../platform/heap.js';
import { Monitor } from '../../platform/monitor.js';

const buckets = [0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10, 60];

@ApiTags('Status')
@Controller()
export class MetricsController {
  constructor(
    private readonly monitor: Monitor,
    host: HttpAdapterHost,
  ) {
    this.timeRequests(host.httpAdapter.getInstance<FastifyInstance>());
    monitor.gauge('memory_resident_bytes', 'The resident memory of the process.', () =>
      process.memoryUsage.rss(),
    );
    monitor.gauge('memory_limit_bytes', 'The memory of the machine or container.', memoryLimit);
    monitor.gauge(
      'memory_heap_bytes',
      'The JavaScript heap in use.',
      () => process.memoryUsage().heapUsed,
    );
    monitor.gauge('memory_heap_limit_bytes', 'The most that the heap may take.', heapLimit);
  }

  @Route('GET', 'metrics', {
    access: 'public',
    summary: 'Give metrics for Prometheus',
    answers: { media: ['text/plain'] },
  })
  @Header('Content-Type', Registry.PROMETHEUS_CONTENT_TYPE)
  metrics(): Promise<string> {
    return this.monitor.registry.metrics();
  }

  private timeRequests(fastify: FastifyInstance): void {
    const durations = new Histogram({
      name: 'strata_request_duration_seconds',
      help: 'How long queries and writes take, by route.',
      labelNames: ['method', 'route', 'status'],
      buckets,
      registers: [this.monitor.registry],
    });
    const series = new Map<string, Histogram.Internal<string>>();
    fastify.addHook('onResponse', ({ method, routeOptions }, { statusCode, elapsedTime }, done) => {
      // The route is a pattern, so a caller cannot make up new series.
      const route = routeOptions.url;
      if (route !== undefined) {
        const make = () => durations.labels(method, route, String(statusCode));
        ensure(series, `${method}${route}${statusCode}`, make).observe(elapsedTime / 1000);
      }
      done();
    });
  }
}
