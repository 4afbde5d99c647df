import type { Json } from '../json.js';
import { Refusal } from '../refusal.js';
import type { Value } from '../values/value.js';

/** One file of a run. Its text and its JSON are worked out once, when first asked for. */
export interface SourceFile {
  /** Empty if the file was the whole body. */
  readonly name: string;
  readonly bytes: Uint8Array;
  /** The first few thousand characters, which cost nothing. */
  head(): string;
  text(): string;
  /** The file as JSON, or else `part` of its text. A refusal gives the place, and quotes nothing. */
  json(part?: string): Json;
}

type Given = string | number | bigint | null | undefined;

/**
 * As the file has them. Spelling, placeholders, loopback and link-local addresses, prefix lengths
 * and repeats are dealt with later, and so is a hostname that has a domain.
 */
export interface Identifiers {
  readonly cloud_id?: Given;
  readonly uuid?: Given;
  readonly serial?: Given;
  readonly macs?: readonly Given[];
  readonly fqdn?: Given;
  readonly hostname?: Given;
  readonly ips?: readonly Given[];
}

/** A list is an array of texts. Null, undefined, an empty text and an empty list are unset. */
export type Fact = Value | readonly string[] | null | undefined;

/** Another record of this run or an earlier one, by its key, or else a machine by its identifiers. */
export interface RecordReference {
  /** Default: `machine`. */
  readonly trait?: string;
  readonly key?: string;
  readonly identifiers?: Identifiers;
}

/** What a file says of one thing. */
export interface SourceRecord extends RecordReference {
  /** The tool's own lasting name for it. All but machines need one, and are found by it alone. */
  readonly key?: string;
  /**
   * By attribute name, taken by allow-list. A machine has `kind`. `__name` defaults to the hostname.
   * The serial and the UUID of the kind `container` are its host's, and identify nothing.
   */
  readonly facts: Readonly<Record<string, Fact>>;
  /** From this record to others. */
  readonly relations?: readonly { readonly predicate: string; readonly to: RecordReference }[];
  /** What it leaves out is unchanged, and not gone. */
  readonly partial?: boolean;
}

/** Its message is kept in the log, so it names a place and a cause, and quotes nothing of the file. */
export interface Notice {
  /**
   * After `skipped`, for one record that cannot be read, and after `incomplete`, for a cut file or one
   * page of a longer list, the run removes no CI. A `warning` changes nothing.
   */
  readonly notice: 'warning' | 'skipped' | 'incomplete';
  readonly message: string;
}

export type Finding = SourceRecord | Notice;

/** One tool's format. It is pure: the same bytes give the same findings. */
export interface SourceReader {
  readonly format: string;
  /** The built-in traits, beside `machine`, that its records may have. */
  readonly traits?: readonly string[];
  /** Whether a file is surely of this format. If it throws, it is not. */
  detect(file: SourceFile): boolean;
  /** Throws a refusal for a `mapping` that it cannot use. Without it, a source may have none. */
  checkMapping?(mapping: Json | undefined): void;
  /** Throws a refusal, such as `unreadable`, where it cannot go on. What it gave until then counts. */
  read(
    file: SourceFile,
    mapping?: Json,
    identity?: readonly string[],
  ): Iterable<Finding> | Promise<Iterable<Finding>>;
}

export const warning = (message: string): Notice => ({ notice: 'warning', message });
export const skipped = (message: string): Notice => ({ notice: 'skipped', message });
export const incomplete = (message: string): Notice => ({ notice: 'incomplete', message });

/** The file is not of the reader's format. */
export const unreadable = (message: string): Refusal =>
  new Refusal('invalid', 'source.unreadable', message);
