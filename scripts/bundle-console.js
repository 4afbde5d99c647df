// Bundles the console into FOLDER/console, where the server that runs from FOLDER looks for it.
import * as fs from 'node:fs';
import { basename, join } from 'node:path';
import { build } from 'esbuild';
import { licencesOf } from './licences.js';

process.chdir(join(import.meta.dirname, '..'));
const source = 'src/console/app';
const target = join(process.argv[2] ?? 'dist', 'console');

fs.rmSync(target, { recursive: true, force: true });
const { metafile } = await build({
  entryPoints: {
    main: `${source}/main.tsx`,
    styles: `${source}/styles/index.css`,
    icon: `${source}/icon.svg`,
  },
  outdir: target,
  entryNames: '[name]-[hash]',
  loader: { '.svg': 'copy', '.woff2': 'file' },
  bundle: true,
  splitting: true,
  format: 'esm',
  target: 'es2022',
  minify: true,
  metafile: true,
  logLevel: 'warning',
});

const outputs = Object.keys(metafile.outputs).map((path) => basename(path));
const page = fs
  .readFileSync(`${source}/index.html`, 'utf8')
  .replace(/\{(\w+)\}/g, (_, entry) => outputs.find((name) => name.startsWith(`${entry}-`)));
fs.writeFileSync(join(target, 'index.html'), page);

const libraries = new Set(
  Object.keys(metafile.inputs).flatMap(
    (path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? [],
  ),
);
fs.writeFileSync(join(target, 'licences.txt'), licencesOf(libraries));
