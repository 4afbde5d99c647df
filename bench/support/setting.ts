import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { allFacts, model } from './estate.js';
import { progress } from './measure.js';
import { Postgres } from './postgres.js';
import { buildRelease } from './release.js';
import { Server, type Settings } from './server.js';

export const hosts = 100_000;

export interface Reference {
  readonly strata: Server;
  /** Three quarters through the log. */
  readonly past: number;
}

/** What the works of one run share. Each part is set up when it is first asked for. */
export class Setting {
  private readonly root = mkdtempSync(join(tmpdir(), 'strata-bench-'));
  private started?: Postgres;
  private loaded?: Promise<Reference>;
  private loadedBaseline?: Promise<Postgres>;

  constructor() {
    process.on('SIGINT', () => process.exit(130)).on('SIGTERM', () => process.exit(143));
    process.on('exit', () => {
      this.started?.stop();
      rmSync(this.root, { recursive: true, force: true });
    });
  }

  folder(name: string): string {
    return join(this.root, name);
  }

  get postgres(): Postgres {
    return (this.started ??= new Postgres(this.folder('postgres')));
  }

  /** The main file of release 0.1.0. */
  get release(): string {
    return buildRelease(this.folder('release'));
  }

  /** An empty Strata that has the model. */
  async fresh(name: string, settings?: Settings, main?: string): Promise<Server> {
    const strata = await Server.strata(this.folder(name), settings, main);
    await strata.send('POST', 'apply', model);
    return strata;
  }

  reference(): Promise<Reference> {
    return (this.loaded ??= this.fresh('reference').then(async (strata) => {
      progress('Loading the reference estate into Strata');
      return { strata, past: Math.round((await strata.load(allFacts(hosts))) * 0.75) };
    }));
  }

  baseline(): Promise<Postgres> {
    if (!this.loadedBaseline) progress('Loading the reference estate into PostgreSQL');
    // Position 1 is the model's.
    return (this.loadedBaseline ??= this.postgres
      .load(allFacts(hosts), 2)
      .then(() => this.postgres));
  }

  async close(): Promise<void> {
    await (await this.loaded)?.strata.stop();
  }
}
