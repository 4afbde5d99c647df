/** Options for `fc.assert`: one seed in CI, and STRATA_TEST_SEED and STRATA_TEST_RUNS to explore. */
export function seeded(numRuns = 100) {
  return {
    seed: Number(process.env.STRATA_TEST_SEED ?? 20260301),
    numRuns: Number(process.env.STRATA_TEST_RUNS ?? numRuns),
  };
}
