import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';

export const projectRoot = resolve(import.meta.dirname, '../../..');
const shared = resolve(projectRoot, '../shared');

export const sharedPath = (...parts) => join(shared, ...parts);

/** A suite that reads other people's data in `../shared`: it runs wherever that folder exists. */
export function describeWithShared(title, suite) {
  if (existsSync(shared)) return describe(title, suite);
  console.warn(`Skipping "${title}": it reads ../shared, which is not there.`);
  return describe(title, () => it('reads ../shared'));
}
