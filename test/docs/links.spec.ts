import assert from 'node:assert/strict';
import { existsSync, readFileSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';

const read = (path) => readFileSync(path, 'utf8');
const filesIn = (folder, pattern) =>
  readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .map((name) => join(folder, name))
    .filter((path) => pattern.test(path));
const manual = filesIn('docs', /\.md$/);
const pages = ['README.md', 'CONTRIBUTING.md', ...manual];
const proseOf = (page) => read(page).replace(/^ *```.*?^ *```/gms, '');

/** As GitHub makes them. */
function anchorsOf(page) {
  const anchors = new Set();
  for (const [, heading] of proseOf(page).matchAll(/^#+ (.*)/gm)) {
    const text = heading.replace(/\]\(.*?\)/g, '').toLowerCase();
    const slug = text.replace(/[^\p{L}\p{N} _-]/gu, '').replaceAll(' ', '-');
    let anchor = slug;
    for (let count = 1; anchors.has(anchor); count++) anchor = `${slug}-${count}`;
    anchors.add(anchor);
  }
  return anchors;
}

const linksOf = (page) =>
  [
    ...proseOf(page)
      .replace(/`[^`\n]*`/g, '')
      .matchAll(/\]\(([^)\s]+)\)/g),
  ]
    .map(([, link]) => link)
    .filter((link) => !/^[a-z]+:/.test(link))
    .map((link) => (link.startsWith('#') ? page + link : join(dirname(page), link)));

function exists(link) {
  const [path, anchor] = link.split('#');
  return existsSync(path) && (anchor === undefined || anchorsOf(path).has(anchor));
}

const broken = (files, targetsOf) =>
  files.flatMap((file) =>
    targetsOf(file).flatMap((target) => (exists(target) ? [] : `${file}: ${target}`)),
  );

describe("the manual's links", () => {
  it('lead to files and headings that exist', () => {
    assert.ok(linksOf('README.md').includes(join('docs', 'tutorial.md')));
    assert.ok(!exists('README.md#no-such-heading'));
    assert.deepEqual(broken(pages, linksOf), []);
  });

  it('reach every page from the table of contents', () => {
    const contents = join('docs', 'README.md');
    const listed = [contents, ...linksOf(contents)];
    assert.deepEqual(
      manual.filter((page) => !listed.includes(page)),
      [],
    );
  });

  it('name only source files and folders that exist', () => {
    const path = /(?<=`)(?:src|projections|test|bench|scripts|examples)\/[a-z\d/.-]+(?=`)/g;
    assert.deepEqual(
      broken(pages, (page) => proseOf(page).match(path) ?? []),
      [],
    );
  });

  it('hold where the code names a page', () => {
    const folders = [
      'src',
      'projections',
      'test',
      'bench',
      'scripts',
      'examples',
      '.ci',
      '.github',
    ];
    const files = [
      ...readdirSync('.').filter((name) => /\.(c?js|ya?ml)$|^Dockerfile$/.test(name)),
      ...folders.flatMap((folder) => filesIn(folder, /\.(tsx?|[cm]?js|ya?ml|py|sql)$|\brun$/)),
    ];
    const mention = /\bdocs\/[\w/-]+\.(?:md|png)(?:#[\w-]+)?/g;
    assert.deepEqual(
      broken(files, (file) => read(file).match(mention) ?? []),
      [],
    );
  });
});
