import { readFile, readdir, realpath, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { Failure } from './failure.js';
import { nameOfInput, readInput } from './input.js';

export interface InputFile {
  readonly name: string;
  readonly bytes: Buffer;
  /** It was named, and not found in a folder. */
  readonly isNamed: boolean;
}

/** @limit The command line | Files to ingest at once | {} MB in all */
const largestMegabytes = 1024;

/** What lies beside a tool's output, and is none. Terraform's backup is the state before the last. */
const isClutter = (name: string) =>
  /^\.|^(?:node_modules|README|LICEN[CS]E)\b|\.(?:md|backup|bak|tf|tfvars|hcl|nmap|gnmap|sh|py|ps1)$|~$/i.test(
    name,
  );

/** The files that are named, and those below the folders, each once. `-` is standard input. */
export async function readFiles(paths: readonly string[]): Promise<InputFile[]> {
  const files: InputFile[] = [];
  const seen = new Set<string>();
  let total = 0;
  const add = async (path: string, isNamed: boolean): Promise<void> => {
    const [real, found] = await Promise.all([realpath(path), stat(path)]).catch(
      (error: NodeJS.ErrnoException) => {
        // A pipe, as in `<(facter --json)`, has no real path.
        return stat(path).then(
          (pipe) => [path, pipe] as const,
          () => cannotRead(path, error),
        );
      },
    );
    if (seen.size === seen.add(real).size) return;
    if (found.isDirectory()) {
      const names = await readdir(path).catch((error: NodeJS.ErrnoException) =>
        cannotRead(path, error),
      );
      for (const name of names.sort()) if (!isClutter(name)) await add(join(path, name), false);
    } else if (found.isFile() || isNamed) {
      total += found.size;
      if (total > largestMegabytes * 2 ** 20)
        throw new Failure(
          `The files are over ${largestMegabytes} MB. Send them in parts, with --partial.`,
        );
      const bytes = await readFile(path).catch((error: NodeJS.ErrnoException) =>
        cannotRead(path, error),
      );
      files.push({ name: path, bytes, isNamed });
    }
  };
  for (const path of paths) {
    if (path === '-')
      files.push({ name: nameOfInput(path), bytes: await readInput(path), isNamed: true });
    else await add(path, true);
  }
  if (files.length === 0) throw new Failure(`There are no files in ${paths.join(', ')}.`);
  return files;
}

function cannotRead(path: string, { code, message }: NodeJS.ErrnoException): never {
  const cause =
    code === 'ENOENT'
      ? 'there is no such file'
      : code === 'EACCES'
        ? 'permission is denied'
        : message;
  throw new Failure(`Cannot read ${path}: ${cause}.`);
}

export function formOf(files: readonly InputFile[]): {
  body: Buffer;
  headers: Record<string, string>;
} {
  const boundary = `strata-${crypto.randomUUID()}`;
  const parts = files.flatMap(({ name, bytes }) => {
    const disposition = `form-data; name="files"; filename="${name.replace(/["\r\n]/g, '_')}"`;
    const head = `--${boundary}\r\nContent-Disposition: ${disposition}\r\nContent-Type: application/octet-stream\r\n\r\n`;
    return [Buffer.from(head), bytes, Buffer.from('\r\n')];
  });
  const body = Buffer.concat([...parts, Buffer.from(`--${boundary}--\r\n`)]);
  return { body, headers: { 'content-type': `multipart/form-data; boundary=${boundary}` } };
}
