import { Effort } from '../domain/effort.js';
import type { Work } from '../domain/work.js';
import { cooperate } from './cooperate.js';
import { pause } from './waiting.js';

const gatherMs = 50;

/** Work that nobody waits for. One run serves all the requests that came before it began, and has the limits of one request. */
export class BackgroundTask {
  private readonly stopped = new AbortController();
  private isWanted = false;
  private isRunning = false;

  /** After a run it rests `restFactor` times as long, which bounds its share of the thread. */
  constructor(
    private readonly work: () => Work<void>,
    private readonly onError: (error: unknown) => void,
    private readonly restFactor = 0,
  ) {}

  request(): void {
    this.isWanted = true;
    if (!this.isRunning) void this.run();
  }

  stop(): void {
    this.stopped.abort();
  }

  private async run(): Promise<void> {
    const { signal } = this.stopped;
    this.isRunning = true;
    while (this.isWanted && (await pause(gatherMs, signal))) {
      this.isWanted = false;
      const start = performance.now();
      const limited = { effort: new Effort(), throwIfAborted: () => signal.throwIfAborted() };
      await cooperate(this.work(), limited).catch((error: unknown) => {
        if (!signal.aborted) this.onError(error);
      });
      await pause((performance.now() - start) * this.restFactor, signal);
    }
    this.isRunning = false;
  }
}
