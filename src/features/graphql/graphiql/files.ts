import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

/**
 * GraphiQL's prebuilt files, each with its place in its package. The packages are development
 * dependencies, as they bring a hundred more, and the build copies just these.
 */
export const vendorFiles: ReadonlyMap<string, readonly [name: string, path: string]> = new Map([
  ['react.js', ['react', 'umd/react.production.min.js']],
  ['react-dom.js', ['react-dom', 'umd/react-dom.production.min.js']],
  ['graphiql.js', ['graphiql', 'graphiql.min.js']],
  ['graphiql.css', ['graphiql', 'graphiql.min.css']],
  ['react-license.txt', ['react', 'LICENSE']],
  ['graphiql-license.txt', ['graphiql', 'LICENSE']],
]);

export const copiedPath = (file: string): string => join(import.meta.dirname, 'vendor', file);

export function installedPath([name, path]: readonly [string, string]): string {
  return join(dirname(createRequire(import.meta.url).resolve(`${name}/package.json`)), path);
}

/** Undefined for any other name. */
export function vendorPath(file: string): string | undefined {
  const origin = vendorFiles.get(file);
  return origin && (existsSync(copiedPath(file)) ? copiedPath(file) : installedPath(origin));
}
