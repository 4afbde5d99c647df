import { stringifyJson } from '../../src/domain/json.js';
import { resolved } from '../compatibility/breaking-changes.js';
import {
  db,
  gone,
  old,
  sampleModel,
  site,
  web,
  webhookSecret,
} from '../compatibility/sample-history.js';

const oddTexts = [
  ...[
    '',
    ' ',
    '\0',
    '\n',
    '%',
    '%ff',
    '"',
    "'",
    '`',
    '\\',
    '(',
    '[',
    '*',
    ',',
    'a,,b',
    '-',
    'a.b.c',
  ],
  ...['__proto__', 'constructor', 'toString', 'null', 'NaN', '__okconfig', '\ud800', '😀', 'İ'],
  ...['0', '-1', '1.5', '1e999', '99999999999999999999', '{{', '{}', 'x'.repeat(3000), gone],
  ...['0000-01-01T00:00:00+23:59', '9999-12-31T23:59:59Z', '2026-02-30T00:00:00Z'],
];
const oddValues = [
  ...[null, true, 0, -1, 0.5, 2 ** 31, 2 ** 53, 1e308, 2n ** 64n, [], [null], [[]], [{}], {}],
  ...[{ ['__proto__']: { a: 1 } }, { constructor: 1 }, { toString: 1 }, { type: 'json' }, [1, 'a']],
];

const cis = [web, db, site, old];
const filters = ['cpu > 1', "hostname LIKE 'w*'", 'site.slug = NULL', 'QUERY("web")'];
const cell = { hostname: 'web1', cpu: 2 };

/** Values that get past the first checks, by a pattern for the name that they go under. */
const sensible = [
  [/^(layers|toLayers|readLayer)/, ['manual,discovery', 'discovery', 'manual']],
  [/layer|^into$/i, ['manual', 'discovery']],
  [/^(ci|ciid|ciids)$/, cis],
  [/^trait|^parents/i, ['host', 'host', 'site']],
  [/^(at|after|since|position|from|to)$/, [1, 2, 7, 12, 16, '2100-01-01T00:00:00Z']],
  [/filter|pql/i, filters],
  [/^(identifier|expand)$/, ['site', 'hostname']],
  [/predicate/i, ['located_in']],
  [
    /^(name|key|host|target|sort|groupBy|labels|attribute.*|source.*Name|q)$/,
    ['hostname', 'cpu', 'os'],
  ],
  [/^template$/, ['attributes.cpu + 1', 'related ">" "located_in"']],
  [/^query$/, ['{ __typename }', '{ layers { id } }', '{ cis(layers: ["manual"]) { id } }']],
  [/^secret$/, [webhookSecret]],
  [/^cursor$/, ['']],
  [/^permissions$/, ['ok.layer.manual#read']],
] as const;

const model = { ...sampleModel(''), webhooks: [] };
const withoutId = (body) =>
  Object.fromEntries(Object.entries(body).filter(([key]) => key !== 'id'));
const candidate = (tempID) => ({
  tempID,
  idMethod: { type: 'ByData', attributes: ['hostname'] },
  attributes: [{ name: 'hostname', value: { type: 'Text', isArray: false, values: [tempID] } }],
});

/** Good bodies to spoil, for routes whose rules a body made from the schema seldom meets. */
const goodBodies = {
  'POST /api/v1/apply': model,
  'PUT /api/v1/traits/{id}': withoutId(model.traits[1]),
  'PUT /api/v1/grids/{id}': withoutId(model.grids[0]),
  'PUT /api/v1/views/{id}': withoutId(model.views[0]),
  'POST /api/v1/changesets': {
    layer: 'manual',
    changes: [
      { op: 'set', ci: web, name: 'cpu', value: { type: 'integer', isArray: true, value: [1] } },
      { op: 'relate', from: web, predicate: 'uses', to: db },
    ],
  },
  'POST /api/v1/ingest/genericJSON/data': {
    cis: ['web1', 'db1'].map(candidate),
    relations: [{ from: 'web1', predicate: 'uses', to: 'db1' }],
  },
};

/** Makes requests from an OpenAPI document: sensible ones, with something odd here and there. */
export class OddRequests {
  private oddness = 0;

  constructor(
    private readonly random,
    private readonly document,
    /** The only URL that a request ever names. */
    private readonly receiver,
  ) {}

  /** Gives `{method, path, body, headers}`. */
  for(route, { parameters = [], requestBody }) {
    const { random } = this;
    const [method, template] = route.split(' ');
    this.oddness = random.pick([0.01, 0.03, 0.1, 0.3]);
    const query = new URLSearchParams();
    const headers = { accept: random.pick(['*/*', '*/*', 'application/x-ndjson']) };
    for (const { name, in: place, required, schema = {} } of parameters) {
      const share = required || /^(layers|writeLayer|key|from)$/.test(name) ? 0.95 : 0.2;
      if (place === 'path' || !random.chance(share)) continue;
      const text = asText(this.value(name, schema));
      if (place === 'header') headers[name] = text.replace(/[^ -~]/g, '?');
      else query.append(name, text);
      if (random.chance(this.oddness / 4)) query.append(name, random.pick(oddTexts));
    }
    const path = template.replace(/\{(\w+)\}/g, (_, name) => {
      const text =
        name === 'id' && !this.isOdd() ? this.idIn(template) : asText(this.value(name, {}));
      return encodeURIComponent(Buffer.from(text).toString());
    });
    const body = method === 'GET' ? undefined : this.body(requestBody, headers, goodBodies[route]);
    return { method, path: `${path}?${query}`, body, headers };
  }

  private isOdd() {
    return this.random.chance(this.oddness);
  }

  private idIn(template) {
    if (template.includes('/cis/')) return this.random.pick(cis);
    return this.random.pick(
      /\/(object|cmdb)/.test(template) ? ['1', '2'] : ['host', 'host', 'other'],
    );
  }

  private body(requestBody, headers, good) {
    const { random } = this;
    if (!requestBody) return this.isOdd() ? '{' : undefined;
    const type = random.pick(Object.keys(requestBody.content));
    const otherTypes = ['application/yaml', 'text/plain', 'text/csv; charset=x', ';'];
    headers['content-type'] = random.chance(this.oddness / 3) ? random.pick(otherTypes) : type;
    const row = () => `${asText(this.value('name', {}))},${asText(this.value('at', {}))}`;
    const text = type.includes('json')
      ? stringifyJson(
          good && random.chance(0.7)
            ? this.spoil(good)
            : this.value('', requestBody.content[type].schema ?? {}),
        )
      : ['hostname,cpu', ...random.list(0, 3, row)].join('\n');
    return random.chance(this.oddness / 3) ? text.slice(0, random.between(0, text.length)) : text;
  }

  private value(name, given, depth = 0) {
    const { random } = this;
    if (name === 'url') return random.pick([this.receiver, this.receiver, this.receiver, '', 7]);
    if (this.isOdd() || depth > 7) return random.pick(random.pick([oddTexts, oddValues]));
    const schema = resolved(this.document, given);
    if (schema.oneOf) return this.value(name, random.pick(schema.oneOf), depth);
    if (schema.enum) return random.pick(schema.enum);
    if (schema.type === 'array') {
      const items = random.list(0, 2, () => this.value(name, schema.items ?? {}, depth + 1));
      return items.length > 0 && /layer/i.test(name) && schema.items?.type === 'string'
        ? random.pick([
            ['manual', 'discovery'],
            ['manual', ...items],
          ])
        : items;
    }
    if (schema.type === 'boolean') return random.chance(0.5);
    if (schema.type === 'integer' || schema.type === 'number') return random.pick([1, 1, 2, 7]);
    if (schema.properties) {
      const isWanted = (key) =>
        schema.required?.includes(key) || (key !== 'id' && random.chance(0.3));
      const keys = Object.keys(schema.properties).filter(isWanted);
      return Object.fromEntries(
        keys.map((key) => [key, this.value(key, schema.properties[key], depth + 1)]),
      );
    }
    if (schema.example !== undefined && random.chance(0.7)) return this.spoil(schema.example);
    if (schema.type === 'object') return this.spoil(cell);
    if (depth > 1 && (name === 'from' || name === 'to')) return random.pick(cis);
    return random.pick(sensible.find(([pattern]) => pattern.test(name))?.[1] ?? ['host', 'other']);
  }

  private spoil(value) {
    if (this.isOdd()) return this.random.pick(this.random.pick([oddTexts, oddValues]));
    if (typeof value !== 'object' || value === null) return value;
    if (Array.isArray(value)) return value.map((each) => this.spoil(each));
    return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, this.spoil(each)]));
  }
}

function asText(value) {
  if (Array.isArray(value)) return value.map(asText).join();
  return typeof value === 'string' ? value : stringifyJson(value);
}
