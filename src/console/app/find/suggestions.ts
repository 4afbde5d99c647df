import { type Spot, literal } from '../../text/completion.js';
import { list, path } from '../core/api.js';
import { lens } from '../core/estate.js';
import type { Json, JsonObject } from '../core/json.js';
import { type FieldChoice, fieldsOf } from './fields.js';

export interface Suggestion {
  readonly text: string;
  readonly hint?: string;
}

const shownAtMost = 12;
/** Typing narrows the values, so the first of many will do. */
const sampled = 200;

const comparisons = ['=', '!=', '>', '>=', '<', '<=', 'IN ('];

function operatorsOf(field?: FieldChoice): string[] {
  if (field?.type === 'boolean') return ['=', '!='];
  if (field?.format === 'ip') return ['=', '!=', 'WITHIN', 'LIKE', 'IN ('];
  if (field?.format === 'date' || /integer|double|datetime/.test(field?.type ?? ''))
    return comparisons;
  return ['=', '!=', 'LIKE', 'IN (', 'MATCHES'];
}

export async function suggestionsFor(
  trait: string | undefined,
  { wants, prefix, field: named }: Spot,
  signal: AbortSignal,
): Promise<Suggestion[]> {
  const fields = fieldsOf(trait);
  const field = fields.find((each) => each.path === named);
  const plain = (texts: readonly string[]) => texts.map((text) => ({ text }));
  const all: Suggestion[] =
    wants === 'field'
      ? fields.map((each) => ({ text: each.path, hint: each.format ?? each.type }))
      : wants === 'operator'
        ? plain(operatorsOf(field))
        : wants === 'joiner'
          ? plain(['AND', 'OR'])
          : plain([
              ...(trait && field ? await valuesOf(trait, field, prefix, signal) : []),
              'NULL',
            ]);
  const typed = prefix.toLowerCase();
  const placeOf = ({ text }: Suggestion) => text.replace(/^'/, '').toLowerCase().indexOf(typed);
  return all
    .filter((each) => placeOf(each) >= 0)
    .sort((a, b) => Math.sign(placeOf(a)) - Math.sign(placeOf(b)))
    .slice(0, shownAtMost);
}

/** The commonest first. A filter that cannot be completed can still be typed, so this never fails. */
async function valuesOf(trait: string, field: FieldChoice, prefix: string, signal: AbortSignal) {
  const spelled = (values: readonly (Json | undefined)[]) =>
    values.flatMap((value) =>
      value === undefined || typeof value === 'object' ? [] : literal(value),
    );
  if (field.oneOf) return spelled(field.oneOf);
  if (field.type === 'boolean') return spelled([true, false]);
  const filter =
    prefix && field.type === 'text' ? `${field.path} LIKE ${literal(`${prefix}*`)}` : undefined;
  const page = await list<{ group: JsonObject; count: number }>(
    path('entities', trait, 'summary'),
    { ...lens.value, groupBy: field.path, filter, limit: sampled },
    signal,
  ).catch(() => undefined);
  const groups = [...(page?.items ?? [])].sort((a, b) => b.count - a.count);
  return spelled(groups.map(({ group }) => Object.values(group)[0]));
}
