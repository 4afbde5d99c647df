import { Injectable } from '@nestjs/common';
import type { SourceDefinition } from '../../domain/definitions/types.js';
import { Refusal, quote, refuse } from '../../domain/refusal.js';
import { Delivery } from '../../domain/sources/delivery.js';
import { Identity } from '../../domain/sources/identity.js';
import {
  type Finding,
  type SourceFile,
  type SourceReader,
  incomplete,
  unreadable,
} from '../../domain/sources/reader.js';
import { suggest } from '../../domain/suggest.js';
import type { Work } from '../../domain/work.js';
import type { Upload } from '../../http/uploads.js';
import { type Interruption, cooperate } from '../../platform/cooperate.js';
import { Logger } from '../../platform/logger.js';
import { Plugins } from '../../platform/plugin.js';
import { builtInReaders, detectFormat } from './readers/index.js';
import { sourceFile } from './source-file.js';

/** The built-in readers and those of plugins, and the reading of a run's files with one of them. */
@Injectable()
export class SourceReaders {
  private readonly byFormat = new Map(builtInReaders.map((reader) => [reader.format, reader]));

  constructor(
    plugins: Plugins,
    private readonly logger: Logger,
  ) {
    for (const { name, readers = [] } of plugins.all) {
      const broken = (cause: string) =>
        new Refusal(
          'invalid',
          'plugin.broken',
          `The plugin ${quote(name)} cannot be loaded. ${cause}`,
        );
      if (!Array.isArray(readers)) throw broken('"readers" must be a list.');
      for (const reader of readers as readonly SourceReader[]) {
        if (typeof reader?.format !== 'string' || typeof reader.read !== 'function')
          throw broken('A reader needs a "format" and a function "read".');
        if (this.byFormat.has(reader.format))
          throw broken(`There is a reader of the format ${quote(reader.format)} already.`);
        this.byFormat.set(reader.format, reader);
      }
    }
  }

  require(format: string): SourceReader {
    const reader = this.byFormat.get(format);
    if (reader) return reader;
    const message = `There is no format ${quote(format)}. ${suggest(format, this.byFormat.keys())}`;
    throw refuse('invalid', 'source.unknown-format', 'format', message);
  }

  /** A file that cannot be read costs the others nothing. If none can, the run is refused. */
  async read(
    source: SourceDefinition,
    uploads: readonly Upload[],
    signal: Interruption = { throwIfAborted() {} },
  ): Promise<Delivery> {
    const reader = this.require(source.format);
    const delivery = new Delivery(new Identity(source));
    const failures: [name: string, cause: string][] = [];
    const fail = (file: SourceFile, error: unknown) => {
      if (error instanceof Refusal && ['too-large', 'unavailable'].includes(error.kind))
        throw error;
      const cause = this.causeOf(error, file, reader);
      failures.push([file.name, cause]);
      delivery.note(file.name, incomplete(cause));
    };
    const rest = uploads.values();
    // It stops at a reader that has to wait, and is otherwise one piece of work for all the files.
    function* readOn(): Work<[SourceFile, Promise<Iterable<Finding>>] | undefined> {
      for (const { name, bytes } of rest) {
        const file = sourceFile(name, bytes);
        try {
          const findings = reader.read(file, source.mapping, source.identity);
          if (findings instanceof Promise) return [file, findings];
          yield* delivery.take(name, findings);
        } catch (error) {
          fail(file, error);
        }
        yield;
      }
      return undefined;
    }
    for (let waiting; (waiting = await cooperate(readOn(), signal));) {
      const [file, findings] = waiting;
      await findings
        .then((found) => cooperate(delivery.take(file.name, found), signal))
        .catch((error: unknown) => fail(file, error));
    }
    const [first] = failures;
    if (!first || delivery.records.length > 0 || failures.length < uploads.length) return delivery;
    const file = first[0] ? `The file ${quote(first[0])}` : 'The file';
    const others = failures.length > 1 ? ' Nor can any other of the files.' : '';
    throw unreadable(
      `${file} cannot be read as ${reader.format}. ${first[1]}${others} Nothing was written.`,
    );
  }

  private causeOf(error: unknown, file: SourceFile, reader: SourceReader): string {
    const format = detectFormat(file, this.byFormat.values()) ?? reader.format;
    const hint = format === reader.format ? '' : ` It looks like the format ${quote(format)}.`;
    if (error instanceof Refusal) return error.message + hint;
    // The message of an error that nobody foresaw may quote the file. Where it was thrown does not.
    const stack = error instanceof Error ? (error.stack ?? '').replace(error.message, '') : '';
    const frames = stack.split('\n').filter((line) => /^\s+at /.test(line));
    this.logger.warn({ format: reader.format, frames }, 'A reader failed');
    return `The reader failed on it.${hint}`;
  }
}
