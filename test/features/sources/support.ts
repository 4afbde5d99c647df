import { checkAnswer, startServer } from '../../support/server.js';

/** A format whose files are lists of findings, so that a test states its records as they are. */
export const recordsPlugin = {
  name: 'records',
  readers: [
    {
      format: 'records',
      traits: ['machine', 'rack'],
      detect: () => false,
      read: (file) => file.json(),
    },
  ],
};

export const machine = (identifiers, more = {}) => ({
  identifiers,
  facts: { kind: 'host' },
  ...more,
});

export const uuid = (number) => `${String(number).padStart(8, '0')}-aaaa-4bbb-8ccc-123456789abc`;
export const mac = (number) =>
  `00:1b:${number.toString(16).padStart(8, '0').match(/../g).join(':')}`;

/** A server with a source of that format for each id. */
export async function serverWithSources(sources, options = {}) {
  const api = await startServer({ plugins: [recordsPlugin], ...options });
  for (const [id, body] of Object.entries<object>(sources))
    await api.put(`sources/${id}`, { format: 'records', ...body });
  return api;
}

export const run = (api, source, records, query = '') =>
  api.post(`sources/${source}/runs${query}`, records);

/** Posts `{name: content}` as a multipart form. */
export async function postFiles(api, path, files) {
  const body = new FormData();
  for (const [name, content] of Object.entries(files))
    body.append(
      'files',
      new Blob([typeof content === 'string' ? content : JSON.stringify(content)]),
      name,
    );
  const headers = { authorization: `Bearer ${api.token}` };
  const response = await fetch(`${api.url}/api/v1/${path}`, { method: 'POST', body, headers });
  const text = await response.text();
  await checkAnswer('POST', response, text);
  return { status: response.status, text, body: JSON.parse(text) };
}

export async function machinesIn(api, layers, query = '') {
  const { items } = await api.get(
    `entities/machine?layers=${layers}&sort=hostname&limit=10000${query}`,
  );
  return items.map(({ ciid, entity }) => ({ ciid, ...entity }));
}
