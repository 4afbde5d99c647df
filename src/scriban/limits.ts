/** The limits that hold for every template. docs/limits.md lists them. */
export const templateLimits = {
  sourceLength: 50_000,
  /** Brackets and blocks inside each other, in source and in values. */
  nesting: 100,
  /** The height of the syntax tree, to which each operator or pipe in a chain adds one. */
  treeHeight: 250,
  calls: 100,
  /** The tree heights of all functions under way. It keeps a run well inside the host's stack. */
  stackHeight: 1200,
  textLength: 1_000_000,
  arrayItems: 100_000,
  integerBits: 1024,
  patternLength: 1000,
  /** The instructions of a compiled pattern, in which `a{100}` counts a hundred times. */
  patternSize: 5000,
  /** However much a run is granted for its inputs. */
  steps: 2_000_000,
} as const;
