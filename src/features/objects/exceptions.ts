import { Refusal, type Violation } from '../../domain/refusal.js';

/** A permission is missing. */
export class AuthorizationException extends Error {
  override readonly name = 'AuthorizationException';
}

/** A request breaks rules of its fields. */
export class ValidationException extends Error {
  override readonly name = 'ValidationException';

  constructor(
    message: string,
    readonly violations: readonly Violation[],
  ) {
    super(message);
  }
}

/** All else: an unknown id, a refused purge, a plugin's veto, a store that cannot be reached. */
export class InternalSystemException extends Error {
  override readonly name = 'InternalSystemException';

  constructor(
    message: string,
    /** The `code` that REST answers with, such as `object.unknown`. */
    readonly code: string,
    cause: unknown,
  ) {
    super(message, { cause });
  }
}

export function exceptionFor(error: unknown): Error {
  if (!(error instanceof Refusal))
    return new InternalSystemException('Something went wrong. See "cause".', 'server.error', error);
  const { kind, code, message, errors } = error;
  if (kind === 'forbidden') return new AuthorizationException(message);
  if (kind === 'malformed' || code === 'request.invalid' || (kind === 'too-large' && errors.length))
    return new ValidationException(message, errors);
  return new InternalSystemException(message, code, error);
}
