// The URL's fragment holds everything that decides what a page shows: #/PATH?layers=a,b&at=12.
import { computed, signal } from '@preact/signals';
import { type Query, queryString } from './api.js';

interface Address {
  readonly path: string;
  readonly params: Readonly<Record<string, string | undefined>>;
}

function read(): Address {
  const [, path = '', query = ''] = /^#?\/?([^?]*)\??(.*)$/s.exec(location.hash) ?? [];
  return { path, params: Object.fromEntries(new URLSearchParams(query)) };
}

const address = signal(read());
let writing: number | undefined;

addEventListener('hashchange', () => {
  clearTimeout(writing);
  address.value = read();
});

export const pagePath = computed(() => address.value.path);

export const pathParts = (): string[] =>
  pagePath.value.split('/').map((part) => {
    try {
      return decodeURIComponent(part);
    } catch {
      return part;
    }
  });

export const params = computed(() => address.value.params);

/** A link to a page that keeps the layerset and the moment. */
export function href(path: string, query: Query = {}): string {
  const { layers, at, definitions } = params.value;
  return `#/${path}${queryString({ layers, at, definitions, ...query })}`;
}

export function go(path: string, query?: Query): void {
  location.hash = href(path, query);
}

/** Changes what the page shows, without a new entry in the browser's history. */
export function setParams(changes: Address['params']): void {
  const { path, params } = address.peek();
  address.value = { path, params: { ...params, ...changes } };
  // Browsers refuse a page that rewrites its URL on every step of a slider.
  clearTimeout(writing);
  writing = setTimeout(() => history.replaceState(null, '', shareableLink()), 50);
}

export function shareableLink(): string {
  const { path, params } = address.peek();
  return new URL(`#/${path}${queryString(params)}`, location.href).href;
}
