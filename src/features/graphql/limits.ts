import { megabytes } from '../../http/route.js';

export const graphqlLimits = {
  /** @limit GraphQL | Body | {MB} */
  bodyBytes: megabytes(32),
  /** @limit GraphQL | Tokens in a query; pass data as variables */
  tokens: 250_000,
  /**
   * Of braces and brackets in the text of a query.
   * @limit GraphQL | Nesting of braces and brackets
   */
  nesting: 64,
  /** @limit GraphQL | Operations */
  operations: 50,
  /** @limit GraphQL | Fragments */
  fragments: 1000,
  /**
   * Of fields. The usual introspection query takes 15.
   * @limit GraphQL | Depth of fields
   */
  depth: 24,
  /**
   * Counted with every fragment written out.
   * @limit GraphQL | Selections, with every fragment written out
   */
  selections: 50_000,
  /**
   * From here on an answer that goes back and forth along relations grows exponentially.
   * @limit GraphQL | Lists inside each other, from which on objects count as deep
   */
  deepLists: 4,
  /** @limit GraphQL | Deep objects in an answer */
  deepObjects: 500_000,
  /** @limit GraphQL | Further deep objects for each CI in the store */
  deepObjectsPerCi: 10,
  /** @limit GraphQL | Answer to a query | {MB} */
  answerBytes: megabytes(256),
  /** @limit GraphQL | Answer to a mutation | {MB} */
  mutationAnswerBytes: megabytes(32),
  /**
   * Of all answers that are being worked out at one time.
   * @limit GraphQL | All answers being worked out | {MB}. Then large ones get 503.
   */
  bytesInProgress: megabytes(512),
  /** @limit GraphQL | Running time | {} s */
  seconds: 60,
  errors: 20,
} as const;
