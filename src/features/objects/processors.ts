import type { INestApplicationContext } from '@nestjs/common';
import { type Command, CommandBus, QueryBus } from '@nestjs/cqrs';
import { actorWith } from '../../domain/access/roles.js';
import type { Transition } from '../../domain/events.js';
import { Store } from '../../write/store.js';
import type { ObjectEntry, ObjectTypeEntry, ObjectTypeGroupEntry } from './entries.js';
import { exceptionFor } from './exceptions.js';
import {
  CreateRecord,
  RankRecord,
  ReadRecords,
  type RecordKind,
  type RecordWrite,
  UpdateRecord,
  type Written,
} from './messages.js';
import type * as groups from './requests/groups.js';
import type * as objects from './requests/objects.js';
import { frozen } from './requests/request.js';
import type * as types from './requests/types.js';

/** The host program vouches for the user. What the roles grant is looked up at each call. */
export interface User {
  readonly name: string;
  readonly roles: readonly string[];
}

/** The same as the query parameters of the REST routes. */
export type ProcessorOptions = Pick<RecordWrite, 'layers' | 'writeLayer' | 'message'>;

export interface IdResponse {
  readonly id: number;
}

export class ReadResponse<Entry> {
  readonly entries: readonly Entry[];

  constructor(entries: readonly Entry[]) {
    this.entries = frozen(entries);
    Object.freeze(this);
  }

  first(): Entry | null {
    return this.entries.at(0) ?? null;
  }

  last(): Entry | null {
    return this.entries.at(-1) ?? null;
  }

  total(): number {
    return this.entries.length;
  }
}

/** Every method rejects with one of the three exceptions, and with nothing else. */
export class Processor<Create, Update, Read, Entry> {
  constructor(
    private readonly app: INestApplicationContext,
    private readonly kind: RecordKind,
    private readonly caller: () => RecordWrite,
  ) {}

  create(request: Create): Promise<IdResponse> {
    return this.write((write) => new CreateRecord(write, this.kind, request));
  }

  update(request: Update): Promise<IdResponse> {
    return this.write((write) => new UpdateRecord(write, this.kind, request));
  }

  read(request: Read): Promise<ReadResponse<Entry>> {
    return this.find(request);
  }

  readById(id: number): Promise<ReadResponse<Entry>> {
    return this.find({ ids: [id] });
  }

  purge(id: number): Promise<IdResponse> {
    return this.rank(id, 'purge');
  }

  protected rank(id: number, transition: Transition): Promise<IdResponse> {
    return this.write((write) => new RankRecord(write, this.kind, id, transition));
  }

  private async write(commandOf: (write: RecordWrite) => Command<Written>): Promise<IdResponse> {
    try {
      const { id } = await this.app.get(CommandBus).execute(commandOf(this.caller()));
      return frozen({ id });
    } catch (error) {
      throw exceptionFor(error);
    }
  }

  private async find(request: unknown): Promise<ReadResponse<Entry>> {
    try {
      const query = new ReadRecords(this.caller(), this.kind, request);
      return new ReadResponse((await this.app.get(QueryBus).execute(query)).body as Entry[]);
    } catch (error) {
      throw exceptionFor(error);
    }
  }
}

export class ObjectProcessor extends Processor<
  objects.CreateObjectRequest,
  objects.UpdateObjectRequest,
  objects.ReadObjectRequest,
  ObjectEntry
> {
  archive(id: number): Promise<IdResponse> {
    return this.rank(id, 'archive');
  }

  delete(id: number): Promise<IdResponse> {
    return this.rank(id, 'delete');
  }

  restore(id: number): Promise<IdResponse> {
    return this.rank(id, 'restore');
  }
}

export type ObjectTypeProcessor = Processor<
  types.CreateObjectTypeRequest,
  types.UpdateObjectTypeRequest,
  types.ReadObjectTypeRequest,
  ObjectTypeEntry
>;

export type ObjectTypeGroupProcessor = Processor<
  groups.CreateObjectTypeGroupRequest,
  groups.UpdateObjectTypeGroupRequest,
  groups.ReadObjectTypeGroupRequest,
  ObjectTypeGroupEntry
>;

export interface Processors {
  readonly objects: ObjectProcessor;
  readonly objectTypes: ObjectTypeProcessor;
  readonly objectTypeGroups: ObjectTypeGroupProcessor;
}

/** The processors of an open store, acting as one user. It need not be listening. */
export function processorsFor(
  { app }: { readonly app: INestApplicationContext },
  { name, roles }: User,
  { layers, writeLayer, message }: ProcessorOptions = {},
): Processors {
  const identity = frozen({ name, roles });
  const { timeline } = app.get(Store);
  const caller = (): RecordWrite => {
    const actor = actorWith(identity, timeline.now().definitions.all('role'));
    return { actor, origin: 'processor', layers, writeLayer, message };
  };
  return Object.freeze<Processors>({
    objects: new ObjectProcessor(app, 'object', caller),
    objectTypes: new Processor(app, 'objectType', caller),
    objectTypeGroups: new Processor(app, 'objectTypeGroup', caller),
  });
}
