import { isList, isRecord } from '../../../domain/json.js';
import { recased } from '../../../domain/recase.js';

type Recase = (given: unknown) => unknown;

/** For an object with these fields, or a list of such. Anything else is left to be refused later. */
function shape(plain: readonly string[], nested: Readonly<Record<string, Recase>> = {}): Recase {
  const known = [...plain, ...Object.keys(nested)];
  const one: Recase = (given) => {
    if (!isRecord(given)) return given;
    const fields = { ...recased(given, known) };
    for (const [name, recase] of Object.entries(nested))
      if (name in fields) fields[name] = recase(fields[name]);
    return fields;
  };
  return (given) => (isList(given) ? given.map(one) : one(given));
}

export const recasedContext = shape(['id', 'name', 'speakingName', 'description'], {
  configuration: shape(['showCIIDColumn', 'writeLayer', 'readLayerset', 'trait'], {
    columns: shape([
      'sourceAttributeName',
      'sourceAttributePath',
      'columnDescription',
      'valueType',
      'writeLayer',
    ]),
  }),
});

export const recasedChange = shape([], {
  sparseRows: shape(['ciid'], {
    cells: shape(['id', 'columnID'], { value: shape(['type', 'isArray', 'values']) }),
  }),
});
