import { join, resolve } from 'node:path';

/** In the sources, and not in the build. */
export const root = resolve(import.meta.dirname, '../../..');

const folder = join(root, 'test/compatibility/held');
export const storesFolder = join(folder, 'stores');
export const openApiFile = join(folder, 'openapi.json');
export const namesFile = join(folder, 'names.txt');
