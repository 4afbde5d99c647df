import { requireAttributeName, requirePredicate } from '../ids.js';
import { isList, isRecord } from '../json.js';
import { requireWithin } from '../limits.js';
import { type Fields, knownAs, recased } from '../recase.js';
import { quote, refuse } from '../refusal.js';
import { suggest } from '../suggest.js';
import { type Ignore, fromOmnikeeper } from '../values/omnikeeper.js';
import { type Entry, MASK, type Value, isArrayValue } from '../values/value.js';
import type { CiEntries } from '../writes/replace-layer.js';
import { type IdMethod, ingestLimits } from './document.js';
import {
  below,
  malformed,
  requireFields,
  requireFlag,
  requireList,
  requireTempId,
} from './fields.js';

const fieldsOfMethod = new Map([
  ['ByData', ['type', 'attributes']],
  ['ByAttribute', ['type', 'attribute', 'modifiers']],
  ['ByAttributeExists', ['type', 'attributes']],
  ['ByRelatedTempID', ['type', 'tempID', 'outgoingRelation', 'predicateID']],
  ['ByTemporaryCIID', ['type', 'tempID']],
  ['ByUnion', ['type', 'inner']],
  ['ByIntersect', ['type', 'inner']],
]);

type ByData = Extract<IdMethod, { names: unknown }>;

export const idMethodNames = [...fieldsOfMethod.keys()];
const attributeFields = ['name', 'value'];
const dotNetName = /^(?:OKPluginGenericJSONIngest\.)?(?:InboundIDMethod)?(\w*)(?:,.*)?$/i;

/** `{name, value}`. A null value gives no entry. */
export function readAttribute(
  given: unknown,
  ignore: Ignore,
): { name: string; entry: Entry | undefined } {
  const { name, value } = requireFields(given, attributeFields, 'An attribute', ignore);
  const checked = requireAttributeName(name, 'name');
  try {
    return { name: checked, entry: value === null ? undefined : fromOmnikeeper(value, ignore) };
  } catch (error) {
    throw below('value', error);
  }
}

/** Reads the id methods of one document. */
export class MethodReader {
  private count = 0;
  private lastByData?: ByData;
  private lastType?: { readonly given: unknown; readonly name: string };

  constructor(private readonly ignore: Ignore) {}

  read(given: unknown, candidate: CiEntries): IdMethod {
    this.count = 0;
    return this.readAt('idMethod', given, candidate);
  }

  private readAt(path: string, given: unknown, candidate: CiEntries): IdMethod {
    try {
      requireWithin(++this.count, ingestLimits.methodsOfCandidate, 'id methods in one candidate');
      if (!isRecord(given)) {
        throw malformed('', 'An id method is like {"type": "ByData", "attributes": ["hostname"]}.');
      }
      const name = this.nameOf(given.type ?? recased(given, ['type']).type);
      const fields = requireFields(
        given,
        fieldsOfMethod.get(name) ?? [],
        'An id method',
        this.ignore,
      );
      return this.method(name, fields, candidate);
    } catch (error) {
      throw below(path, error);
    }
  }

  /** Neighbours mostly name the same attributes, and then share one method. */
  private byData(fields: Fields): ByData {
    const [given, last] = [fields.attributes, this.lastByData];
    const isSame = isList(given) && given.length === last?.names.length;
    if (isSame && last.names.every((name, at) => name === given[at])) return last;
    return (this.lastByData = { by: 'data', names: namesIn(fields) });
  }

  private nameOf(given: unknown): string {
    if (this.lastType && this.lastType.given === given) return this.lastType.name;
    const short = typeof given === 'string' ? (dotNetName.exec(given)?.[1] ?? given) : '';
    const name = knownAs(short, idMethodNames);
    if (!name) {
      const problem = short ? `${quote(short)} is not an id method.` : 'The type is missing.';
      throw malformed('type', `${problem} ${suggest(short, idMethodNames)}`);
    }
    this.lastType = { given, name };
    return name;
  }

  private method(name: string, fields: Fields, candidate: CiEntries): IdMethod {
    switch (name) {
      case 'ByData':
        return requireData(this.byData(fields), candidate);
      case 'ByAttribute':
        return byAttribute(fields, this.ignore);
      case 'ByAttributeExists':
        return { by: 'existence', names: namesIn(fields) };
      case 'ByRelatedTempID':
        return {
          by: 'relation',
          tempId: requireTempId(fields.tempID, 'tempID'),
          predicate: requirePredicate(fields.predicateID, 'predicateID'),
          isOutgoing: requireFlag(fields.outgoingRelation, 'outgoingRelation'),
        };
      case 'ByTemporaryCIID':
        return { by: 'tempId', tempId: requireTempId(fields.tempID, 'tempID') };
      default:
        return {
          by: name === 'ByUnion' ? 'union' : 'intersection',
          inner: requireList(fields.inner, 'inner', ingestLimits.methodsOfCandidate).map(
            (inner, index) => this.readAt(`inner[${index}]`, inner, candidate),
          ),
        };
    }
  }
}

function namesIn({ attributes }: Fields): readonly string[] {
  const names = requireList(attributes, 'attributes', ingestLimits.namesInMethod);
  if (names.length === 0) throw malformed('attributes', 'Name at least one attribute.');
  return names.map((name) => requireAttributeName(name, 'attributes'));
}

function requireData(method: ByData, candidate: CiEntries): ByData {
  for (const name of method.names) {
    const entry = candidate.entries[candidate.names.indexOf(name)];
    if (entry === undefined) {
      throw malformed(
        'attributes',
        `The candidate is to be found by ${quote(name)}, but has no value for it.`,
      );
    }
    requireSingle(name, entry, 'attributes');
  }
  return method;
}

function byAttribute({ attribute, modifiers }: Fields, ignore: Ignore): IdMethod {
  let path = 'attribute';
  try {
    const { name, entry } = readAttribute(attribute, ignore);
    const value = entry === undefined ? undefined : requireSingle(name, entry, 'value');
    path = 'modifiers';
    const { caseInsensitive } = requireFields(
      modifiers ?? {},
      ['caseInsensitive'],
      'modifiers',
      ignore,
    );
    const ignoresCase = requireFlag(caseInsensitive, 'caseInsensitive', false);
    return { by: 'attribute', name, value, ignoresCase };
  } catch (error) {
    throw below(path, error);
  }
}

function requireSingle(name: string, entry: Entry, path: string): Value {
  if (entry !== MASK && !isArrayValue(entry)) return entry;
  const message = `${quote(name)} is ${entry === MASK ? 'a mask' : 'an array'}, and only a single value can identify a CI.`;
  throw refuse('invalid', 'ingest.not-identifying', path, message);
}
