import { ciid } from '../../support/server.js';

const templates = ['{{ 6 * 7 }}', '{% if 1 %}x{% endif %}', '{# x #}', '#jinja2:x:1\nx', '[1, 2]'];
const asText = {
  templateKey: { '{{ 6 * 7 }}': 1 },
  vault: { __ansible_vault: 'x' },
  typed: { __ansible_type: 'x' },
  keysThatBecomeOne: { '\uD800': 1, '\uD801': 2 },
};

const values = {
  templates,
  halves: ['a\uD83D', '\uDE00b', '{{ 6 * 7 }}\uD83D', '😀'],
  'key\uD83D': 1,
  ...asText,
};

/** What Ansible holds as the `facts` of web1. */
export const expectedValues = {
  templates,
  halves: ['a\uFFFD', '\uFFFDb', '{{ 6 * 7 }}\uFFFD', '😀'],
  'key\uFFFD': 1,
  ...Object.fromEntries(Object.entries(asText).map(([key, each]) => [key, JSON.stringify(each)])),
};

/** Hosts whose names, groups and values Ansible could mistake. Each has the CIID of its index. */
export async function writeAwkwardHosts(api) {
  const attributes = [
    { identifier: 'hostname', type: 'text', required: true, id: true },
    { identifier: 'os', type: 'text' },
    { identifier: 'facts', type: 'json' },
  ];
  const layers = [{ id: 'manual' }, { id: 'discovery' }];
  await api.post('apply', { layers, traits: [{ id: 'host', attributes }] });
  const hosts = [
    { hostname: 'os_Debian_12', os: 'bsd' },
    { hostname: 'web1', os: 'Debian 12', facts: { type: 'json', value: values } },
    { hostname: 'web2', os: 'Debian-12' },
    { hostname: 'all', os: 'Debian 12' },
    { hostname: 'ungrouped' },
    { hostname: '_meta' },
    { hostname: 'half\uD83D', os: 'Ü\uD83D' },
    { hostname: 'half\uD83E' },
    { hostname: '{{ 6 * 7 }}' },
  ];
  await api.set('discovery', Object.fromEntries(hosts.map((host, at) => [ciid(at), host])));
}
