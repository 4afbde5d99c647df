/**
 * A suite that needs another program, whose path is in an environment variable. Without it the suite
 * is skipped aloud. `.ci/run` installs the programs, and sets `STRATA_REQUIRE_PROGRAMS`. The
 * variables of those that it has no way to install are in `STRATA_SKIP_PROGRAMS`.
 */
export function describeWithProgram(title, variable, suite) {
  const program = process.env[variable];
  if (program) return describe(title, () => suite(program));
  const isExcused = process.env.STRATA_SKIP_PROGRAMS?.split(' ').includes(variable);
  if (process.env.STRATA_REQUIRE_PROGRAMS && !isExcused)
    throw new Error(`"${title}" needs ${variable}.`);
  console.warn(`Skipping "${title}": ${variable} does not name its program.`);
  return describe(title, () => it(`needs ${variable}`));
}
