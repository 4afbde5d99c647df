import { Refusal, type Violation, messageOf } from '../domain/refusal.js';
import { harmless } from './output/text.js';

/** Ends a command with a message for its user. */
export class Failure extends Error {
  constructor(
    message: string,
    readonly errors: readonly Violation[] = [],
    /** The server's answer, if it refused. */
    readonly problem?: Problem,
  ) {
    super(message);
    this.name = 'Failure';
  }
}

export interface Problem {
  readonly status: number;
  readonly code?: string;
  readonly [member: string]: unknown;
}

/** The cause, and every violation that it does not already state. */
export function describeFailure(error: unknown): string {
  const message = messageOf(error);
  const errors = error instanceof Failure || error instanceof Refusal ? error.errors : [];
  const [first] = errors;
  const isStated = first && errors.length === 1 && message.includes(first.message);
  const lines = (isStated ? [] : errors).map(
    (each) => `  ${each.path ? `${each.path}: ` : ''}${each.message}`,
  );
  const cause = message.replace(/ more: see "errors"\)$/, ' more)');
  return [`strata: ${cause}`, ...lines].map(harmless).join('\n');
}
