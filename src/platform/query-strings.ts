import { setOwn } from '../domain/json.js';
import { nearest } from '../domain/suggest.js';
import { isValid } from './field-rules.js';
import { type Dto, type FieldOptions, fieldsOf } from './fields.js';
import { readBody } from './validate.js';

type Query = Readonly<Record<string, string | string[]>>;

/** A field with the last text that it was given, because clients send most of them again and again. */
class Parameter {
  value: unknown = undefined;
  isValid = false;
  private given: Query[string] | undefined = undefined;

  constructor(private readonly field: FieldOptions) {}

  take(given: Query[string]): void {
    if (given === this.given) return;
    this.value = fromText(given, this.field);
    this.isValid = isValid(this.value, this.field);
    this.given = given;
  }
}

/** Checks query strings against a DTO. A stray parameter is refused only if it looks misspelt. */
export function queryReader<T extends object>(dto: Dto<T>): (query: Query) => T {
  const fields = [...fieldsOf(dto)];
  const parameters = new Map(fields.map(([name, field]) => [name, new Parameter(field)]));
  const required = fields.filter(([, field]) => field.required).map(([name]) => name);
  return (query) => {
    const typed: Record<string, unknown> = {};
    let isAllValid = required.every((name) => name in query);
    for (const name of Object.keys(query)) {
      const parameter = parameters.get(name);
      if (parameter) {
        parameter.take(query[name] as Query[string]);
        typed[name] = parameter.value;
        isAllValid &&= parameter.isValid;
      } else if (nearest(name, parameters.keys()) !== undefined) {
        setOwn(typed, name, query[name]);
        isAllValid = false;
      }
    }
    return isAllValid ? (typed as T) : readBody(dto, typed);
  };
}

function fromText(given: string | string[], field: FieldOptions): unknown {
  const scalar = (text: string) => {
    if (field.type === 'boolean')
      return /^(true|1|)$/i.test(text) || (/^(false|0)$/i.test(text) ? false : text);
    const isNumeric = field.type === 'integer' || field.type === 'number';
    return isNumeric && /^-?\d+(\.\d+)?$/.test(text) ? Number(text) : text;
  };
  if (!field.list) return typeof given === 'string' ? scalar(given) : given;
  return String(given)
    .split(',')
    .map((text) => text.trim())
    .filter(Boolean)
    .map(scalar);
}
