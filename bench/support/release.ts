import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { progress } from './measure.js';

/** Release 0.1.0, which kept all history in memory. */
const commit = '2e6bbfc';

/** Compiles that release from the repository's history into a folder, and gives its main file. */
export function buildRelease(folder: string): string {
  const main = join(folder, 'build/src/main.js');
  if (existsSync(main)) return main;
  progress('Building release 0.1.0');
  const root = resolve(import.meta.dirname, '../../..');
  mkdirSync(folder);
  const input = execFileSync('git', ['archive', commit], { cwd: root, maxBuffer: 2 ** 30 });
  execFileSync('tar', ['-x', '-C', folder], { input });
  symlinkSync(join(root, 'node_modules'), join(folder, 'node_modules'));
  const tsc = ['node_modules/typescript/bin/tsc', '-p', 'tsconfig.test.json'];
  execFileSync(process.execPath, tsc, { cwd: folder, stdio: 'inherit' });
  return main;
}
