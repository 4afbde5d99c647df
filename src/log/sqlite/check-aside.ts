import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';

const program = fileURLToPath(new URL('./check-program.js', import.meta.url));

/**
 * Checks a log's checksums in a process of its own, and so on another core. False only means that
 * it has not been found sound: the caller then looks for itself, and gets the cause.
 */
export function isFoundSound(folder: string, signal?: AbortSignal): Promise<boolean> {
  // The server's own options, such as a debugging port, are not for this process.
  const env = { ...process.env, NODE_OPTIONS: '' };
  return new Promise<boolean>((resolve) => {
    const child = execFile(process.execPath, [program, folder], { env }, (error, output) => {
      signal?.removeEventListener('abort', stop);
      resolve(!error && output.trim() === 'sound');
    });
    // Unlike the option `signal`, this waits for its end, and so for it to let go of the log.
    const stop = () => child.kill();
    signal?.addEventListener('abort', stop);
  }).catch(() => false);
}
