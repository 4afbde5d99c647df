/** The limits that hold for every template. */
export const templateLimits = {
  /** @limit Templates | Source | {} characters */
  sourceLength: 50_000,
  /**
   * Brackets and blocks inside each other, in source and in values.
   * @limit Templates | Nesting of brackets, blocks or values
   */
  nesting: 100,
  /**
   * The height of the syntax tree, to which each operator or pipe in a chain adds one.
   * @limit Templates | Operators or pipes in one chain
   */
  treeHeight: 250,
  /**
   * @limit Templates | Nested calls | {}, and fewer where the functions are themselves deeply
   * nested
   */
  calls: 100,
  /** The tree heights of all functions under way. It keeps a run well inside the host's stack. */
  stackHeight: 1200,
  /** @limit Templates | One text, and the output | {} characters */
  textLength: 1_000_000,
  /** @limit Templates | One array | {} elements */
  arrayItems: 100_000,
  /** @limit Templates | One integer | {} bits while computing, 64 as a result */
  integerBits: 1024,
  /** @limit Templates | A pattern | {} characters */
  patternLength: 1000,
  /**
   * The instructions of a compiled pattern, in which `a{100}` counts a hundred times.
   * @limit Templates | A pattern, once compiled | {} instructions
   */
  patternSize: 5000,
  /**
   * However much a run is granted for its inputs.
   * @limit Templates | Steps, with all further ones
   */
  steps: 2_000_000,
} as const;
