/**
 * The first part of the path of every page. app/shell/routes.tsx gives each its page, and the test of
 * accessibility opens each.
 */
export const sections = [
  '',
  'access',
  'activity',
  'charts',
  'cis',
  'diff',
  'grids',
  'merge',
  'model',
  'quality',
  'search',
  'sources',
  'start',
  'webhooks',
] as const;

export type Section = (typeof sections)[number];
