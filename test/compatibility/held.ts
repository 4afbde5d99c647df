import { readdirSync } from 'node:fs';
import { join, resolve } from 'node:path';

/** In the sources, and not in the build. */
export const root = resolve(import.meta.dirname, '../../..');

const folder = join(root, 'test/compatibility/held');
export const storesFolder = join(folder, 'stores');

/** The first release's are at the top. */
export function interfaceFiles(release) {
  const own = release === '0.1.0' ? folder : join(folder, 'interfaces', release);
  return { own, openApi: join(own, 'openapi.json'), names: join(own, 'names.txt') };
}

export const releases = () => readdirSync(storesFolder);
