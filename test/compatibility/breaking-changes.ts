const upperBounds = ['maximum', 'maxLength', 'maxItems'];
const lowerBounds = ['minimum', 'minLength', 'minItems'];

/** What a client that was written against one OpenAPI document would miss in another. */
export function breakingChanges(held, current) {
  const found = [];

  /** `within` has the held schemas that lead here, so that a recursive one ends. */
  function compare(place, given, givenNow, isInput, within = []) {
    if (!givenNow) return found.push(`${place} is gone`);
    if (within.includes(given)) return undefined;
    const [was, is] = [resolved(held, given), resolved(current, givenNow)];
    const descend = (part, a, b) => compare(place + part, a, b, isInput, [...within, given]);
    const forms = (schema) => schema.oneOf ?? schema.anyOf ?? [schema];
    if (forms(was).length > 1 || forms(is).length > 1) {
      for (const form of forms(was).map((each) => resolved(held, each))) {
        // One form of its type must take its place. Of several that do not, the nearest is named.
        const alike = forms(is).filter((each) => resolved(current, each).type === form.type);
        const faults = (alike.length > 0 ? alike : [undefined]).map((each) => {
          const { length } = found;
          descend(` as ${form.type}`, form, each);
          return found.splice(length);
        });
        found.push(...faults.sort((a, b) => a.length - b.length)[0]);
      }
      return undefined;
    }
    if (was.type !== is.type && (isInput ? is.type : was.type))
      return found.push(`${place} was ${was.type}, and is ${is.type}`);
    const faults = isInput ? narrowings(was, is) : brokenPromises(was, is);
    found.push(...faults.map((fault) => `${place} ${fault}`));
    if (was.items) descend('[]', was.items, is.items ?? {});
    for (const name of Object.keys(was.properties ?? {}))
      descend(`.${name}`, was.properties[name], is.properties?.[name]);
    return undefined;
  }

  function compareContent(place, was, is, isInput) {
    for (const type of Object.keys(was?.content ?? {})) {
      const now = is?.content?.[type];
      compare(
        `${place} (${type})`,
        was.content[type].schema ?? {},
        now && (now.schema ?? {}),
        isInput,
      );
    }
  }

  const routes = routesOf(current);
  for (const [route, was] of routesOf(held)) {
    const is = routes.get(route);
    if (!is) {
      found.push(`${route} is gone`);
      continue;
    }
    if (is.security && !was.security) found.push(`${route} now needs a token`);
    compare(`${route} parameters`, parametersOf(was), parametersOf(is), true);
    if (is.requestBody?.required && !was.requestBody?.required)
      found.push(`${route} now needs a body`);
    compareContent(`${route} body`, was.requestBody, is.requestBody, true);
    for (const status of Object.keys(was.responses)) {
      if (!is.responses[status]) found.push(`${route} no longer answers ${status}`);
      else compareContent(`${route} ${status}`, was.responses[status], is.responses[status], false);
    }
  }
  return found;
}

const without = (list = [], others = []) => list.filter((each) => !others.includes(each));

function narrowings(was, is) {
  return [
    ...without(is.required, was.required).map((name) => `now needs ${name}`),
    ...(is.enum ? without(was.enum ?? ['any value'], is.enum) : []).map(
      (each) => `no longer takes ${each}`,
    ),
    ...upperBounds
      .filter((key) => is[key] < (was[key] ?? Infinity))
      .map((key) => `has a lower ${key}`),
    ...lowerBounds
      .filter((key) => is[key] > (was[key] ?? -Infinity))
      .map((key) => `has a higher ${key}`),
  ];
}

const brokenPromises = (was, is) => [
  ...without(was.required, is.required)
    .filter((name) => is.properties?.[name])
    .map((name) => `may now lack ${name}`),
  ...(was.required ?? [])
    .filter((name) => is.properties?.[name]?.nullable && !was.properties[name].nullable)
    .map((name) => `may now have null for ${name}`),
];

/** By `METHOD path`. */
export function routesOf({ paths }) {
  return new Map(
    Object.keys(paths).flatMap((path) =>
      Object.keys(paths[path]).map((method) => [
        `${method.toUpperCase()} ${path}`,
        paths[path][method],
      ]),
    ),
  ) as Map<string, ReturnType<typeof JSON.parse>>;
}

/** As the schema of one object. */
function parametersOf({ parameters = [] }) {
  const key = (parameter) => `${parameter.in}:${parameter.name}`;
  return {
    properties: Object.fromEntries(parameters.map((each) => [key(each), each.schema ?? {}])),
    required: parameters.filter(({ required }) => required).map(key),
  };
}

/** Follows a reference, and joins the parts of an `allOf`. */
export function resolved(document, { $ref, allOf = [], ...own }) {
  if ($ref) return resolved(document, document.components.schemas[$ref.split('/').at(-1)]);
  return allOf
    .map((part) => resolved(document, part))
    .reduce(
      (whole, part) => ({
        ...whole,
        ...part,
        properties: { ...whole.properties, ...part.properties },
        required: [...(whole.required ?? []), ...(part.required ?? [])],
      }),
      own,
    );
}
