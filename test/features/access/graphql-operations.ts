import {
  getNamedType,
  getNullableType,
  isEnumType,
  isInputObjectType,
  isLeafType,
  isListType,
  isNonNullType,
  isObjectType,
} from 'graphql';

const depth = 2;
/** Each trait has the same fields, made by the same code, so those of the core are left out. */
const isOfCoreTrait = (name) => /(^|_)(m|cmdb)__|(^|_)(named|empty)(_|$)/.test(name);

/**
 * Operations that between them select every field of a schema, below each root field that leads to
 * it. `valueOf(name, type, path)` gives the text of a scalar, or undefined to leave it out. The path
 * is the field and the input objects around the scalar.
 */
export function operationsOf(schema, valueOf) {
  const [offered, selected] = [new Set(), new Set()];

  function literalOf({ name, type }, path, wantsAll) {
    const isOptional = !isNonNullType(type);
    if (isOptional && (!wantsAll || path.length > 4)) return undefined;
    const named = getNamedType(type);
    let value;
    if (isInputObjectType(named)) {
      const parts = listOf(Object.values(named.getFields()), [...path, name], true);
      value = parts && (parts.length > 0 || !isOptional) ? `{${parts.join()}}` : undefined;
    } else value = valueOf(name, isEnumType(named) ? 'enum' : named.name, path);
    return value !== undefined && isListType(getNullableType(type)) ? `[${value}]` : value;
  }

  /** Undefined if a required one has no value. */
  function listOf(inputs, path, wantsAll) {
    const parts = [];
    for (const input of inputs) {
      const value = literalOf(input, path, wantsAll);
      if (value !== undefined) parts.push(`${input.name}: ${value}`);
      else if (isNonNullType(input.type) && input.defaultValue === undefined) return undefined;
    }
    return parts;
  }

  /** With the required arguments, and with all that have a value. */
  function callsOf({ name, args }) {
    const lists = [false, true].map((wantsAll) => listOf(args, [name], wantsAll)).filter(Boolean);
    return [...new Set(lists.map((list) => (list.length > 0 ? `${name}(${list.join()})` : name)))];
  }

  const fieldsOf = (type) =>
    Object.values<ReturnType<typeof JSON.parse>>(type.getFields()).filter(
      ({ name }) => !isOfCoreTrait(name),
    );

  /** Near the root it selects everything, and further down each type once. */
  function selectionOf(type, level, seen) {
    seen.add(type);
    const parts = fieldsOf(type).flatMap((field) => {
      offered.add(`${type.name}.${field.name}`);
      const inner = getNamedType(field.type);
      const stops = isObjectType(inner) && level >= depth && seen.has(inner);
      const below = isLeafType(inner)
        ? ''
        : stops
          ? scalarsOf(inner)
          : selectionOf(inner, level + 1, seen);
      const calls = callsOf(field);
      if (calls.length > 0) selected.add(`${type.name}.${field.name}`);
      return calls.map((call, index) => `${field.name}${index}: ${call} ${below}`);
    });
    return `{ __typename ${parts.join(' ')} }`;
  }

  const scalarsOf = (type) =>
    `{ __typename ${fieldsOf(type)
      .filter((field) => isLeafType(getNamedType(field.type)) && field.args.length === 0)
      .map(({ name }) => name)
      .join(' ')} }`;

  /** An error ends a whole request, so the fields that take arguments are asked one by one. */
  function splitAt(type, level) {
    return fieldsOf(type).flatMap((field) => {
      offered.add(`${type.name}.${field.name}`);
      const inner = getNamedType(field.type);
      const isNamespace = level < 2 && /^(traitEntities|host)$/.test(field.name);
      const belows = isLeafType(inner)
        ? [{ path: '', text: '' }]
        : isNamespace
          ? splitAt(inner, level + 1).map(({ path, text }) => ({ path, text: `{ ${text} }` }))
          : [{ path: '', text: selectionOf(inner, 1, new Set()) }];
      const calls = callsOf(field);
      if (calls.length > 0) selected.add(`${type.name}.${field.name}`);
      return calls.flatMap((call) =>
        belows.map(({ path, text }) => ({
          path: `${field.name} ${path}`,
          text: `${call} ${text}`,
        })),
      );
    });
  }

  const roots = { query: schema.getQueryType(), mutation: schema.getMutationType() };
  const operations = Object.entries(roots).flatMap(([kind, type]) =>
    splitAt(type, 0).map(({ path, text }) => ({ root: path.trim(), query: `${kind} { ${text} }` })),
  );
  return { operations, missed: [...offered].filter((field) => !selected.has(field)) };
}
