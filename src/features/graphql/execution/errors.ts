import { type ASTNode, GraphQLError } from 'graphql';
import { Refusal } from '../../../domain/refusal.js';

/** All that is wrong with a query or its variables. */
export class InvalidRequest extends Error {
  constructor(readonly errors: readonly GraphQLError[]) {
    super(errors[0]?.message);
  }
}

/** An error, with the field at which it arose. The path grows as it passes each level. */
export class FieldFailure extends Error {
  readonly path: (string | number)[] = [];
  /** The innermost field. */
  node?: ASTNode;

  private constructor(override readonly cause: unknown) {
    super('A field failed.');
  }

  static at(error: unknown, step: string | number, node?: ASTNode): FieldFailure {
    const failure = error instanceof FieldFailure ? error : new FieldFailure(error);
    failure.node ??= node;
    failure.path.unshift(step);
    return failure;
  }
}

export interface Failure {
  readonly status: number;
  readonly errors: readonly object[];
  /** A fault of the server, of which only the log may learn. */
  readonly bug?: unknown;
}

const messageLength = 2000;

/** graphql quotes a bad variable whole before it names the cause, so the middle is what goes. */
function shortened(message: string): string {
  if (message.length <= messageLength) return message;
  return `${message.slice(0, messageLength / 2)} … ${message.slice(-messageLength / 2)}`;
}

function shown({ message, locations, path }: GraphQLError, extensions: object): object {
  return { message: shortened(message), locations, path, extensions };
}

/** As in omnikeeper, whatever the caller can mend is a 400. */
export function describeFailure(error: unknown): Failure {
  const place = error instanceof FieldFailure ? { nodes: error.node, path: error.path } : {};
  const cause = error instanceof FieldFailure ? error.cause : error;
  if (cause instanceof InvalidRequest || cause instanceof GraphQLError) {
    const errors = cause instanceof InvalidRequest ? cause.errors : [cause];
    return { status: 400, errors: errors.map((each) => shown(each, { code: 'graphql.invalid' })) };
  }
  if (cause instanceof Refusal) {
    const { kind, code, errors, message, data } = cause;
    const extensions = { code, ...(errors.length > 0 && { errors }), ...data };
    return {
      status: kind === 'unavailable' ? 503 : 400,
      errors: [shown(new GraphQLError(message, place), extensions)],
    };
  }
  const hidden = new GraphQLError(
    'Something went wrong in the server. Its log has the cause.',
    place,
  );
  return { status: 500, errors: [shown(hidden, { code: 'server.error' })], bug: cause };
}
