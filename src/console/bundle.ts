import { readFile, readdir } from 'node:fs/promises';
import { extname } from 'node:path';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import { Refusal, quote } from '../domain/refusal.js';

export interface BundleFile {
  readonly type: string;
  readonly plain: Buffer;
  readonly gzipped: Buffer;
}

const mediaTypes: Readonly<Record<string, string>> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.woff2': 'font/woff2',
  '.svg': 'image/svg+xml',
};

/** The built console. It is read whole on first use, so no request ever names a path on disk. */
export class Bundle {
  private files?: Promise<ReadonlyMap<string, BundleFile>>;

  constructor(private readonly folder: URL) {}

  async file(name: string): Promise<BundleFile> {
    const files = await (this.files ??= this.read()).catch((error: NodeJS.ErrnoException) => {
      this.files = undefined;
      if (error.code !== 'ENOENT') throw error;
      const detail = 'This build has no console. Run "npm run build", and start dist/src/main.js.';
      throw new Refusal('not-found', 'console.not-built', detail);
    });
    const file = files.get(name);
    if (file) return file;
    const detail = `The console has no file ${quote(name)}. Reload the page.`;
    throw new Refusal('not-found', 'console.unknown-file', detail);
  }

  private async read(): Promise<ReadonlyMap<string, BundleFile>> {
    const files = new Map<string, BundleFile>();
    for (const name of await readdir(this.folder)) {
      const plain = await readFile(new URL(name, this.folder));
      const type = mediaTypes[extname(name)] ?? 'text/plain; charset=utf-8';
      files.set(name, { type, plain, gzipped: await promisify(gzip)(plain) });
    }
    return files;
  }
}
