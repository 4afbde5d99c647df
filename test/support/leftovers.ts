const patienceMs = 30_000;

/**
 * Mocha waits for whatever the tests have left open, and its `exit` option would hide such a leak.
 * This fails the run instead.
 */
export function mochaGlobalTeardown() {
  setTimeout(() => {
    console.error(`The tests have ended, but left open: ${process.getActiveResourcesInfo()}`);
    // Mocha sets the status in an exit listener of its own, so this one has to come after it.
    process.on('exit', () => (process.exitCode = 1)).exit();
  }, patienceMs).unref();
}
