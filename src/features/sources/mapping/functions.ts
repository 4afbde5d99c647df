import { RE2JS } from 're2js';
import { isList, isRecord } from '../../../domain/json.js';
import { ensure } from '../../../domain/maps.js';

/** Its message quotes nothing of the data. */
export class MappingError extends Error {}

export interface MappingFunction {
  readonly least: number;
  readonly isVariadic?: boolean;
  readonly run: (...given: unknown[]) => unknown;
}

/** As .NET writes a JSON value, since ids made of them must come out alike. */
function text(value: unknown): string {
  if (typeof value === 'boolean') return value ? 'True' : 'False';
  return typeof value === 'string' ? value : value === null ? '' : JSON.stringify(value, null, 2);
}

function attribute(name: unknown, given: unknown, type: unknown = 'Text') {
  const items = (isList(given) ? given : [given]).filter((item) => item !== null);
  const values = items.map((item) => (typeof item === 'string' ? item : JSON.stringify(item)));
  return {
    name: text(name),
    value: given === null ? null : { type, isArray: isList(given), values },
  };
}

/** omnikeeper's additions to JMESPath. `store`, `retrieve` and `idx` last for one evaluation. */
export function mappingFunctions(): Readonly<Record<string, MappingFunction>> {
  const stored = new Map<string, string>();
  const counts = new Map<string, number>();
  const patterns = new Map<string, RE2JS>();
  const matcher = (pattern: unknown, subject: unknown) =>
    ensure(patterns, text(pattern), () => compile(text(pattern))).matcher(text(subject));
  const exactly = (run: MappingFunction['run']) => ({ least: run.length, run });
  const atLeast = (least: number, run: MappingFunction['run']) => ({
    least,
    isVariadic: true,
    run,
  });
  return {
    ciid: atLeast(0, (...parts) => ['tempCIID', ...parts.map(text)].join('>')),
    attribute: atLeast(2, attribute),
    relation: atLeast(3, (from, predicate, to, duplicateRelationHandling) => ({
      from: text(from),
      predicate: text(predicate),
      to: text(to),
      ...(duplicateRelationHandling !== undefined && { duplicateRelationHandling }),
    })),
    idMethodByData: exactly((attributes) => ({ type: 'ByData', attributes })),
    idMethodByAttribute: atLeast(1, (attribute, modifiers = {}) => ({
      type: 'ByAttribute',
      attribute,
      modifiers,
    })),
    idMethodByAttributeExists: exactly((attributes) => ({ type: 'ByAttributeExists', attributes })),
    idMethodByRelatedTempID: exactly((path, tempID) => {
      if (!isList(path) || path.length !== 2)
        throw new MappingError(`idMethodByRelatedTempID() takes a path like ['>', 'runs_on'].`);
      return {
        type: 'ByRelatedTempID',
        tempID,
        outgoingRelation: path[0] === '>',
        predicateID: path[1],
      };
    }),
    idMethodByTempID: exactly((tempID) => ({ type: 'ByTemporaryCIID', tempID })),
    idMethodByUnion: exactly((inner) => ({ type: 'ByUnion', inner })),
    idMethodByIntersect: exactly((inner) => ({ type: 'ByIntersect', inner })),
    idx: exactly((name) => {
      const count = counts.get(text(name)) ?? 0;
      counts.set(text(name), count + 1);
      return String(count);
    }),
    store: exactly((name, value) => stored.set(text(name), text(value)).get(text(name))),
    retrieve: exactly((name) => {
      if (!stored.has(text(name)))
        throw new MappingError('retrieve() asks for a name that store() has not had.');
      return stored.get(text(name));
    }),
    regexIsMatch: exactly((pattern, subject) => matcher(pattern, subject).find()),
    regexMatch: exactly((pattern, subject) => {
      const match = matcher(pattern, subject);
      if (!match.find()) return [''];
      return Array.from({ length: match.groupCount() + 1 }, (_, group) => match.group(group) ?? '');
    }),
    filterHashKeys: exactly((keys, subject) => {
      const wanted = new Set(isList(keys) ? keys : []);
      return Object.fromEntries(
        Object.entries(isRecord(subject) ? subject : {}).filter(([key]) => wanted.has(key)),
      );
    }),
    stringReplace: exactly((subject, old, by) => text(subject).split(text(old)).join(text(by))),
  };
}

function compile(pattern: string): RE2JS {
  try {
    return RE2JS.compile(pattern);
  } catch {
    throw new MappingError(
      'A pattern is not valid in RE2 syntax, which has no lookaround or backreferences.',
    );
  }
}
