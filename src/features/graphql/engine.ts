import { type DocumentNode, type GraphQLSchema, OperationTypeNode } from 'graphql';
import { stringifyWithinMemory } from '../../domain/json-pieces.js';
import { stringifyJson } from '../../domain/json.js';
import { LruCache } from '../../domain/maps.js';
import { Refusal } from '../../domain/refusal.js';
import type { Snapshot } from '../../domain/snapshot/snapshot.js';
import { megabytes } from '../../http/route.js';
import { type Interruption, cooperate } from '../../platform/cooperate.js';
import type { Logger } from '../../platform/logger.js';
import type { WritePipeline } from '../../write/pipeline.js';
import type { Write } from '../../write/write.js';
import { type AnswerMemory, AnswerText, bytesIn } from './execution/answer-text.js';
import { chooseOperation, readDocument } from './execution/document.js';
import { describeFailure } from './execution/errors.js';
import { type Plan, planOperation } from './execution/plan.js';
import { runPlan } from './execution/run.js';
import { readVariables } from './execution/variables.js';
import { graphqlLimits } from './limits.js';
import type { GraphqlRequest } from './request.js';
import { buildSchema } from './schema/build.js';
import { type Services, Session } from './session.js';

export interface Call {
  /** Throws a refusal if the request cannot be read. */
  readonly read: () => GraphqlRequest;
  readonly write: Write;
  readonly mayMutate: boolean;
  readonly signal: Interruption;
}

export interface Outcome {
  readonly status: number;
  readonly position: number;
  /** JSON. */
  readonly chunks: readonly Buffer[];
}

/** A schema, with what is known of the queries that it has seen. */
interface CachedSchema {
  readonly schema: GraphQLSchema;
  readonly documents: LruCache<string, DocumentNode>;
  readonly introspections: LruCache<object, readonly Buffer[]>;
}

/** Longer queries carry their data, and do not come again. */
const keptQueryLength = 16 * 1024;
/** Parsed, a query takes up to 150 times its length. */
const keptQueriesLength = 128 * 1024;
const keptIntrospectionBytes = megabytes(64);

/** An answer that holds one of these names a changeset. */
const historyTypes = ['ChangesetType', 'CIAttributeType', 'RelationType'];

/** Answers GraphQL requests. */
export class Engine {
  private readonly memory: AnswerMemory = { bytes: 0 };
  private newest?: { readonly traits: object; readonly cached: Promise<CachedSchema> };

  constructor(
    private readonly services: Services,
    private readonly pipeline: WritePipeline,
    private readonly logger: Logger,
  ) {}

  async answer(call: Call): Promise<Outcome> {
    try {
      return await this.execute(call);
    } catch (error) {
      const { status, errors, bug } = describeFailure(error);
      if (bug) this.logger.error({ err: bug }, 'A GraphQL request failed');
      const position = this.services.store.timeline.head;
      return { status, position, chunks: [Buffer.from(stringifyJson({ errors }))] };
    }
  }

  private async execute({ read, write, mayMutate, signal }: Call): Promise<Outcome> {
    const { query, operationName, variables: given } = read();
    const snapshot = this.services.store.timeline.now();
    const { schema, documents, introspections } = await this.schemaFor(snapshot);
    const document = documents.get(query) ?? (await cooperate(readDocument(schema, query), signal));
    if (query.length <= keptQueryLength) documents.set(query, document);
    const operation = chooseOperation(document, operationName);
    const known = introspections.get(operation);
    if (known) return { status: 200, position: snapshot.position, chunks: known };

    const variables = await cooperate(readVariables(schema, operation, given), signal);
    const plan = planOperation(schema, document, operation, variables);
    if (operation.operation === OperationTypeNode.MUTATION) {
      if (mayMutate) return this.mutate(plan, write);
      throw new Refusal('malformed', 'graphql.invalid', 'Send a mutation with POST.');
    }
    const session = new Session(this.services, write.actor, snapshot);
    const chunks = enveloped(await this.run(plan, session, graphqlLimits.answerBytes, signal));
    const isIntrospection =
      plan.types.has('__Schema') &&
      plan.root.fields.every(({ node }) => node.name.value.startsWith('__'));
    if (
      isIntrospection &&
      !operation.variableDefinitions?.length &&
      bytesIn(chunks) <= keptIntrospectionBytes
    )
      introspections.set(operation, chunks);
    return { status: 200, position: session.position, chunks };
  }

  private async mutate(plan: Plan, write: Write): Promise<Outcome> {
    const { timeline } = this.services.store;
    const readsHistory = historyTypes.some((type) => plan.types.has(type));
    let isRepeat = true;
    const { data, purges, ...receipt } = await this.pipeline.commit(
      { ...write, readsHistory },
      async (draft, signal) => {
        isRepeat = false;
        const session = new Session(this.services, write.actor, draft.base, draft, write.message);
        const chunks = await this.run(plan, session, graphqlLimits.mutationAnswerBytes, signal);
        return { data: Buffer.concat(chunks).toString(), purges: timeline.purges };
      },
    );
    if (isRepeat && purges !== timeline.purges) {
      const detail = `This request was carried out at position ${receipt.position}. Its answer is not given again, because a CI has been purged since.`;
      throw new Refusal('conflict', 'idempotency.answer-withheld', detail);
    }
    const isNotable = write.dryRun === true || receipt.warnings.length > 0;
    const chunks = enveloped([Buffer.from(data)], isNotable ? receipt : undefined);
    return { status: 200, position: receipt.position, chunks };
  }

  private async run(
    plan: Plan,
    session: Session,
    maxBytes: number,
    signal?: Interruption,
  ): Promise<Buffer[]> {
    const answer = new AnswerText(maxBytes, this.memory);
    try {
      await cooperate(
        runPlan(plan, {}, session, answer, session.snapshot.rowCount),
        withDeadline(signal),
      );
      return answer.finish();
    } finally {
      answer.release();
    }
  }

  /** The schema follows from the traits alone. */
  private schemaFor({ definitions }: Snapshot): Promise<CachedSchema> {
    const traits = definitions.all('trait');
    if (this.newest?.traits !== traits) {
      const cached = cooperate(buildSchema(definitions)).then((schema): CachedSchema => ({
        schema,
        documents: new LruCache(keptQueriesLength, (_document, query) =>
          Math.max(1024, query.length),
        ),
        introspections: new LruCache(keptIntrospectionBytes, (chunks) =>
          Math.max(megabytes(4), bytesIn(chunks)),
        ),
      }));
      this.newest = { traits, cached };
    }
    return this.newest.cached;
  }
}

function enveloped(data: readonly Buffer[], extensions?: object): Buffer[] {
  const end = extensions ? `,"extensions":${stringifyWithinMemory(extensions)}}` : '}';
  return [Buffer.from('{"data":'), ...data, Buffer.from(end)];
}

function withDeadline(signal?: Interruption): Interruption {
  const deadline = performance.now() + graphqlLimits.seconds * 1000;
  return {
    effort: signal?.effort,
    throwIfAborted() {
      signal?.throwIfAborted();
      if (performance.now() < deadline) return;
      const detail = `The request has run for ${graphqlLimits.seconds} seconds, which is the limit. Send it in parts.`;
      throw new Refusal('too-large', 'limit.exceeded', detail);
    },
  };
}
