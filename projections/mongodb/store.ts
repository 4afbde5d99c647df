import { type Collection, type Db, MongoClient, type MongoClientOptions } from 'mongodb';
import { Refusal } from '../../src/domain/refusal.js';
import { watchedConnections } from './connection.js';
import type { EntityDocument } from './documents.js';

/** One trait of one pinned view. */
export interface Projected {
  readonly name: string;
  readonly layers: readonly string[];
  readonly trait: string;
  /** Tells the definitions that it was built with. Null while it is being replaced. */
  readonly fingerprint: string | null;
}

/** What the collections are known to hold. It is written after them. */
export interface Checkpoint {
  readonly format: number;
  readonly position: number;
  /** The id of the changeset at `position`, by which another log is told apart. */
  readonly changeset: string | null;
  /** Every write that was acknowledged before this time is projected. */
  readonly asOf: Date;
  /** Changes with every switch of collections, and is null during one. */
  readonly generation: string | null;
  readonly collections: readonly Projected[];
  /** The digest of the stored definitions. */
  readonly definitions: string;
}

export interface StateDocument {
  readonly _id: 'state';
  /** Only this projector may write the checkpoint. */
  readonly owner: string;
  /** A former owner may have written after it was replaced. */
  readonly suspect?: boolean;
  readonly checkpoint?: Checkpoint;
}

export interface DefinitionDocument {
  readonly _id: string;
  readonly event: string;
}

/** The driver would wait 30 seconds for an absent server, and for ever for a silent one. */
const timeouts: MongoClientOptions = {
  /**
   * @limit Cluster mode | The wait for an absent MongoDB | {s}. Set `serverSelectionTimeoutMS` in
   * the URL.
   */
  serverSelectionTimeoutMS: 3000,
  connectTimeoutMS: 5000,
  /**
   * @limit Cluster mode | The wait for a silent MongoDB | {s}. Set `socketTimeoutMS` in the URL.
   */
  socketTimeoutMS: 30_000,
};

/**
 * The driver may hide a restart or a failover, so a checkpoint could follow writes that were lost in
 * it. This is set on the database, where no option in the URL weakens it.
 */
const writeConcern = { w: 'majority', journal: true } as const;

/** One database. It connects on first use, and again after every loss. */
export class MongoStore {
  readonly db: Db;
  readonly state: Collection<StateDocument>;
  readonly definitions: Collection<DefinitionDocument>;
  private readonly client: MongoClient;

  constructor(url: string) {
    const unset = Object.entries(timeouts).filter(
      ([name]) => !url.toLowerCase().includes(`${name.toLowerCase()}=`),
    );
    try {
      this.client = new MongoClient(url, {
        ...Object.fromEntries(unset),
        ...watchedConnections,
        // A secondary could show the checkpoint of one moment and the documents of an earlier one.
        readPreference: 'primary',
      });
      this.db = this.client.db(/\/\/[^/?]*\/[^?]/.test(url) ? undefined : 'strata', {
        writeConcern,
      });
    } catch {
      // The driver's message may quote the URL, with its password.
      const detail =
        'STRATA_MONGODB_URL is not valid. Write it like mongodb://user:password@host:27017/strata, with the user and password percent-encoded.';
      throw new Refusal('malformed', 'mongodb.bad-url', detail);
    }
    this.state = this.db.collection('strata.state');
    this.definitions = this.db.collection('strata.definitions');
  }

  entities(name: string): Collection<EntityDocument> {
    return this.db.collection(name);
  }

  async checkpoint(): Promise<Checkpoint | undefined> {
    return (await this.state.findOne({ _id: 'state' }))?.checkpoint;
  }

  async collectionNames(): Promise<Set<string>> {
    const listed = await this.db.listCollections({}, { nameOnly: true }).toArray();
    return new Set(listed.map(({ name }) => name));
  }

  /** The driver does not give a rename the database's write concern. */
  async replace(name: string, by: string): Promise<void> {
    await this.db.renameCollection(by, name, { dropTarget: true, writeConcern });
  }

  close(): Promise<void> {
    return this.client.close();
  }
}
