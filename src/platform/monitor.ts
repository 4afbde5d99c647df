import { Gauge, Registry } from 'prom-client';

export interface Health {
  readonly status: 'ok' | 'degraded';
  readonly problems: readonly { readonly code: string; readonly message: string }[];
}

/** What /health and /metrics tell. Both are public, so nothing here may name a layer or hold data. */
export class Monitor {
  readonly registry = new Registry();
  private readonly sections = new Map<string, () => object>();
  private readonly problems = new Map<string, () => string | false>();

  constructor() {
    const { problems } = this;
    new Gauge({
      name: 'strata_problem',
      help: '1 while /health lists the problem.',
      labelNames: ['code'],
      registers: [this.registry],
      collect() {
        for (const [code, read] of problems) this.set({ code }, read() ? 1 : 0);
      },
    });
  }

  /** While `read` gives a message, the status is "degraded". The node is ready all the same. */
  problem(code: string, read: () => string | false): void {
    this.problems.set(code, read);
  }

  /** Adds a member to the answer of /health. `read` must be quick. */
  report(name: string, read: () => object): void {
    this.sections.set(name, read);
  }

  /** Adds the metric `strata_NAME`, which is read at each scrape. */
  gauge(name: string, help: string, read: () => number): void {
    new Gauge({
      name: `strata_${name}`,
      help,
      registers: [this.registry],
      collect() {
        this.set(read());
      },
    });
  }

  health(): Health {
    const problems = [...this.problems].flatMap(([code, read]) => {
      const message = read();
      return message ? [{ code, message }] : [];
    });
    const sections = Array.from(this.sections, ([name, read]) => [name, read()] as const);
    return {
      status: problems.length > 0 ? 'degraded' : 'ok',
      problems,
      ...Object.fromEntries(sections),
    };
  }
}
