import { parse as parseYaml } from 'yaml';
import { builtin, text } from '../../scriban/builtins/define.js';
import { cite, fail } from '../../scriban/errors.js';
import { parseDate } from '../../scriban/formats/date-parse.js';
import { fromData } from '../../scriban/runtime/plain.js';
import type { Globals, Run } from '../../scriban/runtime/run.js';
import {
  MISSING,
  Real,
  ScriptArray,
  ScriptObject,
  type Value as ScriptValue,
  failReadOnly,
} from '../../scriban/runtime/values.js';
import type { Direction } from '../definitions/types.js';
import { parseJson } from '../json.js';
import { Refusal } from '../refusal.js';
import {
  type Scalar,
  type Value,
  type ValueType,
  isArrayValue,
  itemsOf,
  typeOf,
} from '../values/value.js';
import type { AttributeSource, GeneratorInputs } from './program.js';

/** What a run is granted for its inputs, so that large ones need no large budget for all. */
export const stepsPer = {
  /** @limit Templates | Further steps for each related CI that a run reads */
  relatedCi: 100,
  /** @limit Templates | Further steps for each array element that it reads */
  element: 50,
  /** @limit Templates | Further steps for each character of long input */
  character: 2,
};
const shortText = 256;

/** Generators make a missing attribute MISSING; plain Scriban makes it null. */
type Absent = typeof MISSING | undefined;

export const globalNames = ['attributes', 'related'];

export function directionOf(symbol: string | undefined): Direction | undefined {
  if (symbol === '<') return 'in';
  return symbol === '>' ? 'out' : undefined;
}

/** A CI as a template sees it. An attribute is read and converted when it is first named. */
class Attributes extends ScriptObject {
  private converted: Map<string, ScriptValue> | undefined = undefined;

  constructor(
    private readonly source: AttributeSource,
    private readonly absent: Absent,
  ) {
    super();
  }

  get(name: string, run: Run): ScriptValue | undefined {
    const value = this.source.attribute(name);
    if (typeof value === 'string' && value.length <= shortText) return value;
    if (value === undefined) return this.absent;
    if (typeof value === 'number') return Number.isSafeInteger(value) ? value : new Real(value);
    if (typeof value === 'boolean' || typeof value === 'bigint') return value;
    this.converted ??= new Map();
    if (!this.converted.has(name)) this.converted.set(name, toScriptValue(run, value));
    return this.converted.get(name);
  }

  /** Sorted, since the order in which attributes were stored is no part of a CI's state. */
  keys(): readonly string[] {
    return this.source.attributeNames().toSorted();
  }

  set(name: string): void {
    failReadOnly(name);
  }
}

const related = builtin([text('direction'), text('predicate')], (run, symbol, predicate) => {
  const direction =
    directionOf(symbol) ??
    fail(`The direction is "<" (incoming) or ">" (outgoing), not ${cite(symbol)}.`);
  return run.globals instanceof TemplateInputs
    ? run.globals.related(run, direction, predicate)
    : [];
});

export class TemplateInputs implements Globals {
  private readonly attributes: Attributes;
  private followed: Map<string, readonly Attributes[]> | undefined = undefined;

  constructor(
    private readonly inputs: GeneratorInputs,
    private readonly absent: Absent,
  ) {
    this.attributes = new Attributes(inputs, absent);
  }

  global(name: string): ScriptValue | undefined {
    if (name === 'attributes') return this.attributes;
    return name === 'related' ? related : undefined;
  }

  related(run: Run, direction: Direction, predicate: string): ScriptValue[] {
    const key = `${direction} ${predicate}`;
    let cis = this.followed?.get(key);
    if (!cis) {
      run.spend(10);
      cis = this.inputs.related(direction, predicate).map((ci) => new Attributes(ci, this.absent));
      (this.followed ??= new Map()).set(key, cis);
      run.grant(cis.length * stepsPer.relatedCi);
    }
    return [...cis];
  }
}

function toScriptValue(run: Run, value: Value): ScriptValue {
  const type = typeOf(value);
  const items = itemsOf(value).map((item) => {
    run.grant(stepsPer.element + (typeof item === 'string' ? item.length * stepsPer.character : 0));
    return toScriptScalar(run, item, type);
  });
  return isArrayValue(value) ? new ScriptArray(items) : (items[0] ?? null);
}

function toScriptScalar(run: Run, item: Scalar, type: ValueType): ScriptValue {
  if (typeof item !== 'string') return type === 'double' ? new Real(Number(item)) : item;
  switch (type) {
    case 'datetime':
      return parseDate(item) ?? fail(`The datetime ${item} is outside the years 1 to 9999.`);
    case 'json':
      run.spend(item.length >> 3);
      return fromData(run, tryParseJson(item));
    case 'yaml':
      run.spend(item.length * stepsPer.character);
      return fromData(run, readYaml(item));
    default:
      return item;
  }
}

export function tryParseJson(json: string): unknown {
  try {
    return parseJson(json);
  } catch (error) {
    if (error instanceof Refusal) return undefined;
    throw error;
  }
}

function readYaml(yaml: string): unknown {
  try {
    return parseYaml(yaml, {
      intAsBigInt: true,
      uniqueKeys: false,
      merge: true,
      logLevel: 'error',
    });
  } catch (error) {
    const [reason] = (error instanceof Error ? error.message : '').split('\n');
    return fail(`The YAML cannot be read as one document: ${reason}`);
  }
}
