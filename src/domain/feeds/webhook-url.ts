import { refuse } from '../refusal.js';

const hidden = '***';
/** Up to four short lower-case words, such as `hooks`, `v2` or `cmdb-events.php`. */
const plainWords = /^([a-z]{1,12}\d{0,2}|\d{1,4})([._-]([a-z]{1,12}\d{0,2}|\d{1,4})){0,3}$/;

/** No refusal quotes the text, which may hold a password. */
export function parseWebhookUrl(text: string): URL {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url?.protocol === 'http:' || url?.protocol === 'https:') return url;
  const message = 'The url must be a whole http or https URL, like https://example.org/hooks/cmdb.';
  throw refuse('invalid', 'webhook.bad-url', 'url', message);
}

/** A URL for reads and for the log. Many receivers take their token in the path or the query. */
export function shownUrl({ protocol, username, password, host, pathname, search }: URL): string {
  const path = pathname.split('/').map((part) => (!part || plainWords.test(part) ? part : hidden));
  const credentials = username || password ? `${hidden}@` : '';
  return `${protocol}//${credentials}${host}${path.join('/')}${search && `?${hidden}`}`;
}

export const hasHiddenParts = (text: string): boolean => text.includes(hidden);
