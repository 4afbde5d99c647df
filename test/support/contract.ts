import assert from 'node:assert/strict';
import { Ajv } from 'ajv';
import formats from 'ajv-formats';
import { resolved, routesOf } from '../compatibility/breaking-changes.js';

/** Other systems' clients spell these bodies in many ways. The document shows the one to use. */
const lenientRoutes = /^POST \/(graphql|api\/v1\/ingest\/.*)$/;

const mediaTypeOf = (header) => header?.split(';')[0].trim().toLowerCase();
const isJson = (type) => /[/+]json$/.test(type);

/** Holds requests and answers against an OpenAPI document. */
export class Contract {
  private readonly ajv = new Ajv({
    strictTypes: false,
    validateSchema: false,
    allErrors: true,
    inlineRefs: false,
  });
  private readonly validators = new Map();
  private readonly routes;

  constructor(private readonly document) {
    formats.default(this.ajv).addKeyword('example');
    for (const [name, schema] of Object.entries(document.components.schemas))
      this.ajv.addSchema(this.closed(schema), name);
    this.routes = [...routesOf(document)]
      .map(([route, operation]) => ({
        route,
        operation,
        pattern: new RegExp(`^${route.replaceAll('.', '\\.').replace(/\{\w+\}/g, '[^/]*')}$`),
      }))
      // As in the router, a fixed segment wins over a parameter.
      .sort((a, b) => a.route.split('{').length - b.route.split('{').length);
  }

  /** Fails unless the answer fits, and the request too if it was accepted. */
  check(request, answer) {
    const faults = [...new Set(this.faults(request, answer))];
    if (faults.length === 0) return;
    const call = `${request.method} ${request.path.slice(0, 200)} (${answer.status})`;
    assert.fail(`${call} does not fit the OpenAPI document:\n${faults.slice(0, 10).join('\n')}`);
  }

  /** `request` is `{method, path, sent?: {type, body}}`, and `answer` is `{status, type, text}`. */
  faults(request, answer) {
    const [, path, query] = /^([^?]*)(.*)$/s.exec(request.path);
    if (request.method === 'HEAD' || /^\/docs($|[-/])/.test(path)) return [];
    const call = `${request.method} ${path}`;
    const exact = this.routes.find(({ pattern }) => pattern.test(call));
    const { route, operation } = exact ?? this.respelt(call) ?? {};
    const isRefused = answer.status >= 400;
    if (!operation && !isRefused) return ['The route is not declared.'];
    // An unknown route is refused with the problem that every route has.
    const { responses } = operation ?? this.document.paths['/health'].get;
    const response = responses[answer.status] ?? (isRefused ? responses.default : undefined);
    if (!response) return ['The status is not declared.'];
    const faults = this.answerFaults(response, answer);
    if (isRefused || !request.sent || !exact) return faults;
    faults.push(...queryFaults(operation, new URLSearchParams(query)));
    if (!lenientRoutes.test(route)) faults.push(...this.bodyFaults(operation, request.sent));
    return faults;
  }

  /** omnikeeper's routes are also served in any case, under v1.0, and with a closing slash. */
  private respelt(call) {
    const plain = call.replace(/\/v1\.0\//i, '/v1/').replace(/\/$/, '');
    return this.routes.find(({ pattern }) => new RegExp(pattern, 'i').test(plain));
  }

  private answerFaults({ content = {} }, { type: header, text }) {
    const type = mediaTypeOf(header);
    if (Object.keys(content).length === 0) return text ? ['No body is declared.'] : [];
    if (!content[type]) return [`The media type ${type} is not declared.`];
    const lines = type === 'application/x-ndjson' ? text.split('\n').slice(0, -1) : [];
    return (isJson(type) ? [text] : lines).flatMap((each) =>
      this.valueFaults('answer', content[type].schema, JSON.parse(each)),
    );
  }

  private bodyFaults({ requestBody }, { type, body }) {
    if (body === undefined) return requestBody?.required ? ['The request needs a body.'] : [];
    const schema = requestBody?.content['application/json']?.schema;
    if (!schema || typeof body !== 'string' || !isJson(mediaTypeOf(type))) return [];
    let value;
    try {
      value = JSON.parse(body);
    } catch {
      // The server also reads what no typed client sends, such as a byte order mark.
      return [];
    }
    return this.valueFaults('request', schema, value);
  }

  private valueFaults(name, schema, value) {
    if (!this.validators.has(schema))
      this.validators.set(schema, this.ajv.compile(this.closed(schema)));
    const validate = this.validators.get(schema);
    if (validate(value)) return [];
    return validate.errors.map(({ instancePath, message, params }) =>
      `${name}${instancePath.replace(/\/\d+/g, '[]')} ${message} ${params.additionalProperty ?? ''}`.trim(),
    );
  }

  /** The document leaves objects open for later releases. Here, a field must be declared. */
  private closed(given) {
    if (given.$ref) return { $ref: given.$ref.split('/').at(-1) };
    const schema = given.allOf?.length > 1 ? resolved(this.document, given) : { ...given };
    for (const key of ['allOf', 'oneOf', 'anyOf'])
      if (schema[key]) schema[key] = schema[key].map((each) => this.closed(each));
    for (const key of ['items', 'additionalProperties'])
      if (typeof schema[key] === 'object') schema[key] = this.closed(schema[key]);
    if (schema.type === 'object') schema.additionalProperties ??= false;
    if (schema.properties) {
      schema.properties = Object.fromEntries(
        Object.entries(schema.properties).map(([name, each]) => [name, this.closed(each)]),
      );
    }
    return schema;
  }
}

const queryFaults = ({ parameters }, query) =>
  parameters
    .filter((each) => each.in === 'query' && each.required && !query.has(each.name))
    .map(({ name }) => `The request needs the parameter ${name}.`);
