import { megabytes } from '../../http/route.js';

/** docs/limits.md lists these. */
export const graphqlLimits = {
  bodyBytes: megabytes(32),
  tokens: 250_000,
  /** Of braces and brackets in the text of a query. */
  nesting: 64,
  operations: 50,
  fragments: 1000,
  /** Of fields. The usual introspection query takes 15. */
  depth: 24,
  /** Counted with every fragment written out. */
  selections: 50_000,
  answerBytes: megabytes(256),
  mutationAnswerBytes: megabytes(32),
  /** Of all answers that are being worked out at one time. */
  bytesInProgress: megabytes(512),
  seconds: 60,
  errors: 20,
} as const;
