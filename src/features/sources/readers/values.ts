import { isList, isRecord } from '../../../domain/json.js';
import { ensure } from '../../../domain/maps.js';
import { type Finding, type SourceRecord, skipped } from '../../../domain/sources/reader.js';

// Tools write a number as a text, leave out whole branches, and change a field's type between
// releases. These give undefined for whatever does not fit, so that a reader need not check.

export type Fields = Readonly<Record<string, unknown>>;

/** As a generator's type, it keeps `any` out of `return yield`. */
export type Findings = Iterable<Finding, void, undefined>;

export const fieldsOf = (value: unknown): Fields => (isRecord(value) ? value : {});

/** One value counts as a list of one. */
export const listOf = (value: unknown): readonly unknown[] =>
  isList(value) ? value : value === undefined || value === null ? [] : [value];

export function textOf(value: unknown): string | undefined {
  const isScalar =
    typeof value === 'string' || typeof value === 'number' || typeof value === 'bigint';
  return (isScalar && String(value).trim()) || undefined;
}

export const textsOf = (value: unknown): string[] =>
  listOf(value).flatMap((each) => textOf(each) ?? []);

/** For a fact such as a vendor, where firmware and tools write something in place of nothing. */
export function wordingOf(value: unknown): string | undefined {
  const text = textOf(value);
  const isNothing =
    /^(?:n\/?a|none|unknown|not specified|default string|to be filled.*|system (?:manufacturer|product name))$/i;
  return text && !isNothing.test(text) ? text : undefined;
}

/** A whole number above 0, rounded down after a division by `unit`. */
export function countOf(value: unknown, unit = 1): number | undefined {
  const count = Math.floor(Number(textOf(value)) / unit);
  return count > 0 && Number.isSafeInteger(count) ? count : undefined;
}

export const mebibyte = 1024 * 1024;

/**
 * What stands at paths like `networks.mac`, in their order. Lists are entered wherever they are met,
 * since XML and some tools give one item without its list. No path is the value itself.
 */
export function valuesAt(value: unknown, ...paths: string[]): unknown[] {
  const found: unknown[] = [];
  const follow = (each: unknown, steps: readonly string[], at: number): void => {
    const step = steps[at];
    if (isList(each)) for (const item of each) follow(item, steps, at);
    else if (step !== undefined) {
      if (isRecord(each)) follow(each[step], steps, at + 1);
    } else if (each !== undefined && each !== null) found.push(each);
  };
  if (paths.length === 0) follow(value, [], 0);
  for (const path of paths)
    follow(
      value,
      ensure(stepsOf, path, () => path.split('.')),
      0,
    );
  return found;
}

/** Paths come from the readers, and never from a file, so they are few. */
const stepsOf = new Map<string, readonly string[]>();

export const textsAt = (value: unknown, ...paths: string[]): string[] =>
  textsOf(valuesAt(value, ...paths));

export const textAt = (value: unknown, ...paths: string[]): string | undefined =>
  firstOf(valuesAt(value, ...paths), textOf);

export const wordingAt = (value: unknown, ...paths: string[]): string | undefined =>
  firstOf(valuesAt(value, ...paths), wordingOf);

function firstOf(
  values: readonly unknown[],
  read: (value: unknown) => string | undefined,
): string | undefined {
  for (const value of values) {
    const text = read(value);
    if (text !== undefined) return text;
  }
  return undefined;
}

/** From `4096`, `4194MB` or `7.79 GiB`. These tools mean powers of two by either spelling. */
export function mebibytesOf(text = ''): number | undefined {
  const [, number, prefix = 'm'] = /^([\d.]+) ?(?:([kmgt])i?b?)?$/i.exec(text) ?? [];
  return countOf(Number(number) * 1024 ** ('kmgt'.indexOf(prefix.toLowerCase()) - 1));
}

const secretName = /passw|secret|token|credential|(?:api|access|private|ssh).?key/i;

/** `name=value` from maps, and the texts of lists, sorted. People do put secrets into tags. */
export function tagsOf(value: unknown): string[] {
  const tags = listOf(value).flatMap((each) => {
    if (!isRecord(each)) return textOf(each)?.split(';') ?? [];
    return Object.entries(each).map(([name, text]) =>
      textOf(text) ? `${name}=${textOf(text)}` : name,
    );
  });
  const isSecret = (tag: string) =>
    tag.includes('=') && secretName.test(tag.slice(0, tag.indexOf('=')));
  return [...new Set(tags)].filter((tag) => tag && !isSecret(tag)).sort();
}

/** Only its letters, in lower case, since people edit these files too. */
export const keyword = (text?: string): string | undefined =>
  text
    ?.normalize('NFKC')
    .toLowerCase()
    .replace(/[^a-z]/g, '');

/** By a tool's name for a way of virtualizing. */
export const isContainer = (type = ''): boolean =>
  /^(?:docker|podman|crio|lx[cd]|container|openvz|virtuozzo|(?:linux)?vserver|(?:bsd)?jail|(?:solaris)?zone|systemdnspawn|wsl)/i.test(
    keyword(type) ?? '',
  );

/** EC2 writes an instance's id into the asset tag of its board, where every tool on the host finds it. */
export const instanceIdOf = (assetTag = ''): string | undefined =>
  /^i-[\da-f]{17}$/.exec(assetTag)?.[0];

/** A machine that nothing names would be a new CI in every run. */
export function identified(record: SourceRecord, place: string): Finding {
  const hasAny = textAt(Object.values(record.identifiers ?? {})) !== undefined;
  return hasAny ? record : skipped(`${place} was skipped: it has no facts that name it.`);
}
