// Brings a checkout to the named states, doing only the work that is due, so that `npm start`
// and `npm test` work on a fresh clone. It may use nothing but Node: it runs before the install.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import { licencesOf, withDependencies } from './licences.js';

process.chdir(join(import.meta.dirname, '..'));
const force = process.argv.includes('--force');

function run(command, args) {
  // Standard output stays clean for `npm run -s strata -- query --json`.
  const { status } = spawnSync(command, args, {
    stdio: ['ignore', 2, 2],
    shell: command === 'npm' && process.platform === 'win32',
  });
  if (status !== 0) process.exit(status ?? 1);
}

const runTool = (script, ...args) => run(process.execPath, [join('node_modules', script), ...args]);

function filesUnder(path) {
  if (!fs.existsSync(path)) return [];
  if (!fs.statSync(path).isDirectory()) return [path];
  return fs.readdirSync(path).flatMap((name) => filesUnder(join(path, name)));
}

function whenChanged(inputs, stampFile, work) {
  const hash = createHash('sha256');
  for (const file of inputs.flatMap(filesUnder)) hash.update(file).update(fs.readFileSync(file));
  const stamp = hash.digest('hex');
  if (!force && fs.existsSync(stampFile) && fs.readFileSync(stampFile, 'utf8') === stamp) return;
  work();
  fs.mkdirSync(dirname(stampFile), { recursive: true });
  fs.writeFileSync(stampFile, stamp);
}

function isInstalled() {
  const { packages } = JSON.parse(fs.readFileSync('package-lock.json', 'utf8'));
  const { dependencies, devDependencies } = packages[''];
  return Object.keys({ ...dependencies, ...devDependencies }).every((name) => {
    const manifest = `node_modules/${name}/package.json`;
    if (!fs.existsSync(manifest)) return false;
    const { version } = JSON.parse(fs.readFileSync(manifest, 'utf8'));
    return version === packages[`node_modules/${name}`].version;
  });
}

const states = {
  installed() {
    if (!isInstalled()) run('npm', ['ci', '--include=dev', '--ignore-scripts', '--no-fund']);
  },

  built() {
    if (force) states.installed();
    const inputs = ['src', 'projections', 'scripts', 'tsconfig.json', 'package-lock.json'];
    whenChanged(inputs, 'dist/.stamp', () => {
      console.error('Building Strata...');
      fs.rmSync('dist', { recursive: true, force: true });
      runTool('typescript/bin/tsc', '-p', 'tsconfig.json');
      run(process.execPath, ['dist/src/features/graphql/graphiql/copy-files.js']);
      const inGraphiql = withDependencies(['graphiql', 'react-dom', 'react', 'graphql']);
      fs.writeFileSync(
        'dist/src/features/graphql/graphiql/vendor/licences.txt',
        licencesOf(inGraphiql),
      );
      run(process.execPath, ['scripts/bundle-console.js', 'dist']);
      fs.chmodSync('dist/src/main.js', 0o755);
    });
  },

  compiled() {
    // tsc leaves the output of deleted sources behind, and mocha would go on running it.
    for (const file of ['src', 'projections', 'test'].flatMap((d) =>
      filesUnder(join('build', d)),
    )) {
      const source = file.slice('build/'.length).replace(/\.js(\.map)?$/, '.ts');
      if (source.endsWith('.ts') && !fs.existsSync(source)) fs.rmSync(file);
    }
    runTool('typescript/bin/tsc', '-p', 'tsconfig.test.json');
  },
};

for (const state of process.argv.slice(2)) if (state !== '--force') states[state]();
