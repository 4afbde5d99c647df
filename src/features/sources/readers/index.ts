import type { SourceFile, SourceReader } from '../../../domain/sources/reader.js';
import { ansible } from './ansible.js';

/** In the order in which they are asked to detect a file. */
export const builtInReaders: readonly SourceReader[] = [ansible];

export function detectFormat(
  file: SourceFile,
  readers: Iterable<SourceReader> = builtInReaders,
): string | undefined {
  for (const reader of readers) {
    try {
      if (reader.detect(file)) return reader.format;
    } catch {
      // A file that it cannot even look at is not its own.
    }
  }
  return undefined;
}
