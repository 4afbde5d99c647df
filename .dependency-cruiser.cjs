/** Each part may import itself and those that it lists. docs/internals/architecture.md draws the same. */
const base = 'src/(platform|domain|scriban)';
const mayImport = {
  'src/scriban': [],
  'src/domain': ['src/scriban'],
  'src/platform': ['src/domain'],
  'src/log': ['src/(platform|domain)'],
  projections: ['src/(log|platform|domain)'],
  'src/write': ['projections', 'src/log', base],
  'src/read': ['projections', 'src/(write|log)', base],
  'src/http': ['projections', 'src/(read|write|log)', base],
  'src/console': ['src/http', base],
  'src/features': ['projections', 'src/(http|read|write|log)', base],
  'src/server': ['projections', 'src/(features|console|http|read|write|log)', base],
};

const forbidden = [
  { name: 'no-circles', from: {}, to: { circular: true } },
  ...Object.entries(mayImport).map(([part, others]) => ({
    name: `${part}-imports-only-downward`,
    from: { path: `^${part}/` },
    to: { path: '^(src|projections)/', pathNot: [part, ...others].map((each) => `^${each}/`) },
  })),
  {
    name: 'domain-has-no-nest-and-no-io',
    from: { path: '^src/(domain|scriban)/' },
    to: { path: '@nestjs|fastify|^(node:)?(fs|net|http|https|child_process|worker_threads)' },
  },
  {
    name: 'features-meet-on-the-buses',
    comment: 'A feature may import the commands and queries of another, in its messages.ts.',
    from: { path: '^src/features/([^/]+)/' },
    to: { path: '^src/features/', pathNot: '^src/features/($1/|[^/]+/messages\\.ts$)' },
  },
];

module.exports = {
  forbidden: forbidden.map((rule) => ({ ...rule, severity: 'error' })),
  options: {
    doNotFollow: { path: 'node_modules' },
    // Counts imports of types too.
    tsPreCompilationDeps: true,
    tsConfig: { fileName: 'tsconfig.json' },
  },
};
