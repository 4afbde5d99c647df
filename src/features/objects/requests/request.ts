import { isList, isRecord } from '../../../domain/json.js';
import { limits } from '../../../domain/limits.js';
import { Field } from '../../../platform/fields.js';

/** An id, or a constant such as `C__OBJTYPE__SERVER`. */
export type Reference = number | string;

/** A copy that cannot be changed at any depth. */
export function frozen<T>(value: T): T {
  if (isList(value)) return Object.freeze(value.map(frozen)) as T;
  if (!isRecord(value)) return value;
  const entries = Object.entries(value).map(([key, each]) => [key, frozen(each)]);
  return Object.freeze(Object.fromEntries(entries)) as T;
}

/** In a request, null is the same as leaving a field out. */
export type Given<T> = { readonly [F in keyof T]: undefined extends T[F] ? T[F] | null : T[F] };

/** Subclasses `declare` their fields, since defining them would undo what this has assigned. */
export abstract class Request<T> {
  constructor(fields: Given<T>) {
    Object.freeze(Object.assign(this, frozen(fields)));
  }
}

export const TitleField = (required: boolean) =>
  Field('The title. Spaces around it are dropped.', {
    type: 'string',
    required,
    minLength: 1,
    /** @limit Objects | `title`, `constant`, `sysid` | {} characters */
    maxLength: 255,
  });

export const IdField = Field('What to update.', { type: 'integer', required: true, min: 1 });

export const ConstantField = (prefix = '') =>
  Field('A name for it in programs, which cannot be changed.', {
    type: 'string',
    maxLength: 255,
    pattern: [
      new RegExp(`^${prefix}[A-Z0-9]([A-Z0-9_]*[A-Z0-9])?$`),
      `${prefix && `${prefix} and then `}A-Z, 0-9 and inner underscores`,
    ],
  });

export const ReferenceField = (what: string, required = false) =>
  Field(what, { type: 'scalar', required });
export const TextField = (what: string, maxLength?: number) =>
  Field(what, { type: 'string', maxLength });
export const DescriptionField = TextField('What it is.', 65_535);
export const FlagField = (what: string) => Field(what, { type: 'boolean' });

export const SortField = Field('Its place in lists. Default: 0.', {
  type: 'integer',
  min: Number.MIN_SAFE_INTEGER,
  max: Number.MAX_SAFE_INTEGER,
});

export const ColorField = Field('Its colour. Default: #ffffff.', {
  type: 'string',
  pattern: [/^#([0-9a-f]{3}){1,2}$/i, 'a hex colour, like #3b82f6'],
});

export const StatusesField = (oneOf: readonly number[]) =>
  Field('The record statuses to read. Default: any.', { type: 'integer', list: true, oneOf });

export abstract class ReadRequest<T> extends Request<T> {
  @Field('What to read. An unknown id is left out. Default: all.', {
    type: 'integer',
    list: true,
    min: 1,
    maxItems: limits.pageItems,
  })
  declare readonly ids?: readonly number[];
}
