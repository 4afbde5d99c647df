/**
 * The first part of the path of every page. app/shell/routes.tsx gives each its page, and the test of
 * accessibility opens each.
 */
export const sections = [
  '',
  'access',
  'activity',
  'cis',
  'diff',
  'grids',
  'model',
  'search',
  'start',
  'webhooks',
] as const;

export type Section = (typeof sections)[number];
