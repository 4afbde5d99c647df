import { type Json, isList, isRecord } from '../../../domain/json.js';
import { badRequest } from '../../../domain/refusal.js';
import {
  type Finding,
  type SourceReader,
  incomplete,
  skipped,
  unreadable,
} from '../../../domain/sources/reader.js';
import { checkExpression, evaluate } from '../mapping/jmespath.js';
import { documentsOf } from './documents.js';
import { RowReader } from './rows.js';

/** Any JSON or YAML, through a JMESPath expression that gives an object for each record. */
export const json: SourceReader = {
  format: 'json',
  detect: () => false,

  checkMapping(mapping) {
    // Without one, whatever a file holds would be stored, its secrets too.
    if (typeof mapping !== 'string')
      throw badRequest(
        'mapping',
        'Give a JMESPath expression, such as "hosts[].{hostname: name, serial: sn}".',
      );
    checkExpression(mapping, 'mapping');
  },

  async read(file, mapping, identity) {
    const { values, doubt } = documentsOf(file);
    const results = await evaluate(mapping as string, values);
    if (!results.some((result) => isList(result) || isRecord(result)))
      throw unreadable('The mapping finds neither a list nor an object in it.');
    return findingsOf(
      results.flatMap((result) => (isList(result) ? (result as Json[]) : [result])),
      doubt,
      identity,
    );
  },
};

function* findingsOf(
  rows: readonly Json[],
  doubt?: string,
  identity?: readonly string[],
): Iterable<Finding> {
  const names = new Set<string>();
  for (const row of rows) if (isRecord(row)) for (const name of Object.keys(row)) names.add(name);
  const reader = new RowReader([...names], identity);
  if (rows.length > 0 && ![...names].some((name) => reader.identifies(name)))
    throw unreadable('The mapping gives no identifier, such as hostname or serial, and no __key.');
  for (const [index, row] of rows.entries()) {
    if (isRecord(row)) yield* reader.read(row, `Record ${index + 1}`);
    else yield skipped(`Record ${index + 1} was skipped: the mapping gives no object for it.`);
  }
  if (doubt) yield incomplete(doubt);
}
