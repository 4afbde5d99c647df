import { knownAs } from '../domain/recase.js';
import { apiRoot } from '../http/route.js';

/** omnikeeper's routes, as they are declared here. `*` is an id, which keeps its case. */
const routes = [
  '/graphql',
  '/.well-known/openid-configuration',
  ...[
    'ingest/genericJSON/data',
    'ingest/genericJSON/files',
    'ingest/genericJSON/manage/context',
    'ingest/genericJSON/manage/context/*',
    'ImportExportLayer/exportLayer',
    'ImportExportLayer/importLayer',
    'GridView/context',
    'GridView/context/*',
    'GridView/contexts',
    'GridView/contexts/*/schema',
    'GridView/contexts/*/data',
    'GridView/contexts/*/change',
  ].map((path) => `${apiRoot}/${path}`),
].map((route) => route.split('/'));

const parameters = ['readLayerIDs', 'writeLayerID', 'layerID', 'overwriteLayerID', 'ciids'];

/** Spares every other request the search. */
const mayBeOfOmnikeeper =
  /^\/(graphql|\.well-known|api\/v1(\.0)?\/(ingest|importexport|gridview))/i;

/**
 * ASP.NET ignores the case of paths and of parameter names, a trailing slash, and `.0` after a
 * version, so omnikeeper's clients spell its routes in many ways. This gives the one declared here.
 */
export function declaredUrl(url: string): string {
  if (!mayBeOfOmnikeeper.test(url)) return url;
  const [path = ''] = url.split('?', 1);
  const given = path
    .replace(/^\/api\/v1\.0/i, apiRoot)
    .replace(/\/$/, '')
    .split('/');
  const route = routes.find(
    (parts) =>
      parts.length === given.length &&
      parts.every((part, at) => part === '*' || part.toLowerCase() === given[at]?.toLowerCase()),
  );
  if (!route) return url;
  const query = url
    .slice(path.length)
    .replace(/(?<=[?&])\w+(?==)/g, (name) => knownAs(name, parameters) ?? name);
  return route.map((part, at) => (part === '*' ? given[at] : part)).join('/') + query;
}
