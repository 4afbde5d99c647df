import { harmless, shortened } from './text.js';

const clearLine = '\r\u001b[K';

/**
 * Shows on standard error what long work is doing, and nothing for short work. A terminal gets one
 * line that is redrawn, and a log a new line now and then. `work` calls `report` to change the text.
 */
export async function withProgress<T>(
  label: string,
  work: (report: (label: string) => void) => Promise<T>,
): Promise<T> {
  const { stderr } = process;
  const started = performance.now();
  let current = label;
  let dueSeconds = stderr.isTTY ? 0.5 : 2;
  const timer = setInterval(() => {
    const seconds = (performance.now() - started) / 1000;
    if (seconds < dueSeconds) return;
    const line = `${harmless(current)} (${Math.floor(seconds)} s)`;
    if (!stderr.isTTY) dueSeconds = seconds + 5;
    stderr.write(
      stderr.isTTY ? clearLine + shortened(line, (stderr.columns || 80) - 1) : `${line}\n`,
    );
  }, 200);
  try {
    return await work((next) => (current = next));
  } finally {
    clearInterval(timer);
    if (stderr.isTTY) stderr.write(clearLine);
  }
}
