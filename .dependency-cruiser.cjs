const core = 'scriban|domain|log|commit|read|http|platform';

/** Imports point inward; docs/architecture.md draws the same picture. */
module.exports = {
  forbidden: [
    {
      name: 'no-cycles',
      severity: 'error',
      from: {},
      to: { circular: true, viaOnly: { dependencyTypesNot: ['type-only'] } },
    },
    {
      name: 'scriban-stands-alone',
      severity: 'error',
      from: { path: '^src/scriban/' },
      to: { path: '^(src|projections)/', pathNot: '^src/scriban/' },
    },
    {
      name: 'domain-knows-only-scriban',
      severity: 'error',
      from: { path: '^src/domain/' },
      to: { path: '^(src|projections)/', pathNot: '^src/(domain|scriban)/' },
    },
    {
      name: 'domain-has-no-nest-and-no-io',
      severity: 'error',
      from: { path: '^src/(domain|scriban)/' },
      to: { path: '@nestjs|fastify|^(node:)?(fs|net|http|https|child_process|worker_threads)' },
    },
    {
      name: 'log-knows-only-the-domain',
      severity: 'error',
      from: { path: '^src/log/' },
      to: { path: '^(src|projections)/', pathNot: '^src/(log|domain|platform)/' },
    },
    {
      name: 'projections-know-only-the-log',
      severity: 'error',
      from: { path: '^projections/' },
      to: { path: '^src/', pathNot: '^src/(log|domain|platform)/' },
    },
    {
      name: 'core-knows-no-capability',
      severity: 'error',
      from: { path: `^src/(${core})/` },
      to: { path: '^src/', pathNot: `^src/(${core})/` },
    },
    {
      name: 'capabilities-meet-on-the-buses',
      comment: 'A capability may import the commands and queries of another, in its messages.ts.',
      severity: 'error',
      from: { path: '^src/([^/]+)/', pathNot: `^src/(${core}|cli|server)/` },
      to: { path: '^src/', pathNot: [`^src/($1|${core})/`, '^src/[^/]+/messages\\.ts$'] },
    },
  ],
  options: {
    doNotFollow: { path: 'node_modules' },
    tsPreCompilationDeps: true,
    tsConfig: { fileName: 'tsconfig.json' },
  },
};
