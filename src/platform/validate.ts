import { validateSync } from 'class-validator';
import { isList, isRecord } from '../domain/json.js';
import { requireWithin } from '../domain/limits.js';
import { Refusal, type RefusalKind, Violations, joinPath, quote } from '../domain/refusal.js';
import { suggest } from '../domain/suggest.js';
import { defaultMaxItems, isValid } from './field-rules.js';
import { type Dto, type FieldOptions, fieldsOf } from './fields.js';

const code = 'request.invalid';

/**
 * Checks a JSON body against a DTO, and lists every violation. It gives a plain copy in which a
 * null has become an absent field.
 */
export function readBody<T extends object>(
  dto: Dto<T>,
  body: unknown,
  kind: RefusalKind = 'malformed',
): T {
  if (!isRecord(body)) throw new Refusal('malformed', code, 'The body must be a JSON object.');
  const violations = new Violations();
  const checked = check(dto, body, '', (path, message) =>
    violations.absorb(path, new Refusal(kind, code, message)),
  );
  violations.refuseIfAny();
  return checked as T;
}

function check(
  dto: Dto,
  given: Readonly<Record<string, unknown>>,
  path: string,
  complain: (path: string, message: string) => void,
): object {
  const fields = fieldsOf(dto);
  const plain: Record<string, unknown> = {};
  for (const [name, value] of Object.entries(given)) {
    const field = fields.get(name);
    const place = joinPath(path, name);
    if (!field)
      complain(place, `${quote(name)} is not a field here. ${suggest(name, fields.keys())}`);
    if (!field || value === null || value === undefined) continue;
    const { type, list, maxItems = defaultMaxItems } = field;
    if (list && isList(value)) requireWithin(value.length, maxItems, 'entries', place);
    const nested = (item: unknown, at: string) =>
      typeof type === 'function' && isRecord(item) ? check(type, item, at, complain) : item;
    plain[name] =
      typeof type === 'function' && isList(value)
        ? value.map((item, index) => nested(item, `${place}[${index}]`))
        : nested(value, place);
  }
  if (isAllValid(fields, plain)) return plain;
  const instance = Object.assign(Object.create(dto.prototype as object) as object, plain);
  for (const { property, constraints = {} } of validateSync(instance, {
    stopAtFirstError: true,
    forbidUnknownValues: false,
  })) {
    for (const message of Object.values(constraints)) complain(joinPath(path, property), message);
  }
  return plain;
}

function isAllValid(
  fields: ReadonlyMap<string, FieldOptions>,
  plain: Record<string, unknown>,
): boolean {
  for (const [name, options] of fields) if (!isValid(plain[name], options)) return false;
  return true;
}
