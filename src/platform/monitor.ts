import { Gauge, Registry } from 'prom-client';

/** What /health and /metrics tell. Both are public, so nothing here may name a layer or hold data. */
export class Monitor {
  readonly registry = new Registry();
  private readonly sections = new Map<string, () => object>();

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

  health(): Record<string, object> {
    return Object.fromEntries(Array.from(this.sections, ([name, read]) => [name, read()]));
  }
}
