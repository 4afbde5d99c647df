import type { Definitions } from '../definitions/definitions.js';
import { ensure } from '../maps.js';
import { acceptedValue } from '../traits/constraints.js';
import type { Spelling } from '../values/format-keys.js';
import type { Field } from './filter.js';

/** Makes a field of plain texts compare as an attribute does. A text that is not of the format is unset. */
export function spelledAs({ format, ignoreCase }: Spelling, field: Field): Field {
  if (!format) return ignoreCase ? { ...field, ignoreCase } : field;
  const { label, source } = field;
  const plain = source?.attribute ?? { identifier: label, name: source?.name ?? label };
  const attribute = { ...plain, type: 'text', format } as const;
  const accepted = acceptedValue(attribute);
  return {
    ...field,
    format,
    ignoreCase,
    source: source && { name: source.name, attribute },
    reader(lens) {
      const read = field.reader(lens);
      return (row) => accepted(read(row));
    },
  };
}

const known = new WeakMap<Definitions, readonly Field[]>();

/** The attributes to which any trait gives a format, for a search that names no trait. */
export function formattedFields(definitions: Definitions): readonly Field[] {
  return ensure(known, definitions, () => {
    const fields = new Map<string, Field>();
    for (const { name, format } of definitions.traits().flatMap((trait) => trait.attributes)) {
      if (!format) continue;
      const field: Field = { label: name, reader: (lens) => lens.reader(name) };
      ensure(fields, `${format} ${name}`, () => spelledAs({ format }, field));
    }
    return [...fields.values()];
  });
}
