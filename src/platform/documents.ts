import { isAlias, isMap, isNode, isScalar, isSeq } from 'yaml';
import type { Scalar, YAMLMap } from 'yaml';
import { countJsonValues, countYamlTokens, documentLimits } from '../domain/document-size.js';
import { type Json, isList, isRecord, jsonDepthMax, parseJson, setOwn } from '../domain/json.js';
import { requireWithin } from '../domain/limits.js';
import { requireMemory } from '../domain/memory.js';
import { Refusal, quote } from '../domain/refusal.js';
import { type Work, finish } from '../domain/work.js';
import { yamlComposer, yamlTokens } from '../domain/yaml.js';
import { decodeText, lineAndColumn } from './text-decoding.js';

export interface DocumentOptions {
  /** Without it, what opens as JSON does is JSON, and all else is YAML. */
  readonly format?: 'json' | 'yaml';
  readonly encoding?: string;
}

const yamlLimits = {
  /** @limit Requests | YAML | One document of {} characters */
  length: 16 * 1024 * 1024,
  /** @limit Requests | Values that YAML aliases repeat */
  aliasedNodes: 1_000_000,
} as const;

/** Reads a JSON or YAML file. A refusal carries `line` and `column` in its data. */
export function parseDocument(bytes: Uint8Array, options: DocumentOptions = {}): Json {
  const text = decodeText(bytes, options.encoding);
  const format = options.format ?? (/^\s*[[{][\s[{]*["\d\]}-]/.test(text) ? 'json' : 'yaml');
  return format === 'json' ? readJson(text) : finish(new YamlReader(text).read());
}

/** About what a JSON value and a YAML token take in memory while they are parsed. */
export const [valueBytes, tokenBytes] = [64, 500];

/** Reads a request's body. Before it builds anything, it tells `reserve` the memory that will take. */
export function* readDocument(
  bytes: Uint8Array,
  format: 'json' | 'yaml',
  reserve?: (bytes: number) => void,
): Work<Json> {
  const text = decodeText(bytes);
  if (format === 'yaml') return yield* new YamlReader(text).read(reserve);
  const values = yield* countJsonValues(text);
  reserve?.(text.length + values * valueBytes);
  requireMemory(
    text.length * (text.length < bytes.length ? 2 : 1) + values * valueBytes,
    'This JSON',
  );
  return readJson(text);
}

function located(code: string, problem: string, text: string, offset: number): Refusal {
  const place = lineAndColumn(text, offset);
  const detail = `${problem.replace(/\.$/, '')} (line ${place.line}, column ${place.column}).`;
  return new Refusal('malformed', code, detail, [], place);
}

function readJson(text: string): Json {
  try {
    return parseJson(text);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    throw located(error.code, error.message, text, jsonErrorOffset(text, error.message));
  }
}

/** For an unexpected token V8 gives no position, only up to ten characters on either side. */
function jsonErrorOffset(text: string, message: string): number {
  if (!message.includes('Unexpected token')) {
    return Number(/at position (\d+)/.exec(message)?.[1] ?? text.length);
  }
  const context = /^[^"]*(?:'"')?, \.\.\."(.*)"(?:\.\.\.)? is not valid JSON/s.exec(message)?.[1];
  if (context !== undefined) return text.indexOf(context) + 10;
  for (let length = 1; length <= 64; length++) {
    try {
      JSON.parse(text.slice(0, length));
    } catch (error) {
      if (String(error).includes('Unexpected token')) return length - 1;
    }
  }
  return 0;
}

interface Anchored {
  readonly value: Json;
  readonly nodes: number;
  readonly height: number;
}

/** Walks the nodes itself: the library's checks of keys and aliases take quadratic time. */
class YamlReader {
  private readonly anchors = new Map<string, Anchored>();
  private nodes = 0;
  private aliasedNodes = 0;
  private deepest = 0;

  constructor(private readonly text: string) {}

  *read(reserve?: (bytes: number) => void): Work<Json> {
    requireWithin(this.text.length, yamlLimits.length, 'characters of YAML (JSON may be longer)');
    const text = this.text.replace(/\r(?!\n)/g, '\n');
    const count = yield* countYamlTokens(text, documentLimits.yamlTokens, 'JSON may be longer.');
    reserve?.(count * tokenBytes);
    requireMemory(count * tokenBytes, 'This YAML');
    const tokens = yield* yamlTokens(text, (offset) => this.tooDeep(offset));
    const composer = yamlComposer({
      schema: 'core',
      intAsBigInt: true,
      stringKeys: true,
      resolveKnownTags: false,
    });
    let result: Json = null;
    for (const document of composer.compose(tokens, true, this.text.length)) {
      const problem =
        document.errors[0] ?? document.warnings.find(({ code }) => code === 'TAG_RESOLVE_FAILED');
      if (problem) throw this.fault('malformed', problem.message, problem.pos[0]);
      const value = this.convert(document.contents, 0);
      if (value !== null && result !== null) {
        throw this.fault('malformed', 'a file may hold only one document', document.range[0]);
      }
      result ??= value;
    }
    return result;
  }

  private convert(node: unknown, depth: number): Json {
    if (!isNode(node)) return null;
    const offset = node.range?.[0] ?? 0;
    if (isAlias(node)) return this.resolve(node.source, depth, offset);
    const [nodesBefore, deepestBefore] = [this.nodes++, this.deepest];
    this.deepest = isScalar(node) ? depth : depth + 1;
    if (this.deepest > jsonDepthMax) throw this.tooDeep(offset);
    let value: Json = null;
    if (isScalar(node)) value = this.scalar(node, offset);
    else if (isSeq(node)) value = node.items.map((item) => this.convert(item, depth + 1));
    else if (isMap(node)) value = this.mapping(node, depth + 1);
    if (node.anchor) {
      const size = { nodes: this.nodes - nodesBefore, height: this.deepest - depth };
      this.anchors.set(node.anchor, { value, ...size });
    }
    this.deepest = Math.max(this.deepest, deepestBefore);
    return value;
  }

  private resolve(name: string, depth: number, offset: number): Json {
    const anchored = this.anchors.get(name);
    if (!anchored)
      throw this.fault('malformed', `no anchor ${quote(name)} ends before here`, offset);
    this.nodes += anchored.nodes;
    this.aliasedNodes += anchored.nodes;
    if (this.aliasedNodes > yamlLimits.aliasedNodes) {
      const problem = `aliases repeat more than ${yamlLimits.aliasedNodes} values`;
      throw this.fault('too-many-aliases', problem, offset);
    }
    this.deepest = Math.max(this.deepest, depth + anchored.height);
    if (this.deepest > jsonDepthMax) throw this.tooDeep(offset);
    return anchored.value;
  }

  private scalar({ value }: Scalar, offset: number): Json {
    if (typeof value === 'bigint')
      return Number.isSafeInteger(Number(value)) ? Number(value) : value;
    if (typeof value === 'string') {
      // A long text weighs as much as many values when an alias repeats it.
      this.nodes += value.length >> 6;
      return value;
    }
    if (typeof value === 'boolean' || value === null) return value;
    if (typeof value === 'number' && Number.isFinite(value)) return value;
    throw this.fault(
      'malformed',
      'a number must be finite; put it in quotes if it is text',
      offset,
    );
  }

  private mapping(map: YAMLMap, depth: number): Json {
    const result: Record<string, Json> = {};
    const merged: Json[] = [];
    for (const { key, value: node } of map.items) {
      const name = isScalar(key) ? String(key.value) : '';
      const offset = (isNode(key) ? key.range : map.range)?.[0] ?? 0;
      const value = this.convert(node, depth);
      if (name === '<<' && isScalar(key) && key.type === 'PLAIN') {
        const sources: readonly Json[] = isList(value) ? value : [value];
        if (!sources.every(isRecord)) throw this.fault('malformed', '<< takes mappings', offset);
        for (const source of sources) merged.push(source);
      } else if (Object.hasOwn(result, name)) {
        throw this.fault('malformed', `the key ${quote(name)} appears twice`, offset);
      } else setOwn(result, name, value);
    }
    for (const [name, value] of merged.flatMap((source) => Object.entries(source ?? {}))) {
      if (!Object.hasOwn(result, name)) setOwn(result, name, value as Json);
    }
    return result;
  }

  private tooDeep(offset: number): Refusal {
    return this.fault('too-deep', `it is nested more than ${jsonDepthMax} levels deep`, offset);
  }

  private fault(code: string, problem: string, offset: number): Refusal {
    return located(`yaml.${code}`, `Malformed YAML: ${problem}`, this.text, offset);
  }
}
