import { ensure } from '../maps.js';
import { type Changes, RowIndex, type TextsOf } from '../scan/row-index.js';
import type { Snapshot } from '../snapshot/snapshot.js';
import type { Work } from '../work.js';
import type { IdentifierKind } from './identifiers.js';
import { valuesReader } from './identity.js';
import { type Match, Matches } from './last-seen.js';

/** What a match is found by. The first is only for one that has a key. */
export const keyText = ({ trait, key }: Partial<Match>): string => `key ${trait} ${key}`;
export const wholeText = (match: Partial<Match>): string =>
  `${match.identifier} ${match.key === undefined ? '' : keyText(match)}`;
export const groupText = (group: number): string => `group ${group}`;

function textsOfMatch(match: Match | undefined): string[] {
  if (!match) return [];
  const texts = [wholeText(match)];
  if (match.key !== undefined) texts.push(keyText(match));
  if (match.group !== undefined) texts.push(groupText(match.group));
  return texts;
}

/** What a node keeps from run to run, so that one agent's report does not read the whole estate. */
export class SourceIndexes {
  private readonly kept = new Map<string, RowIndex>();

  constructor(private readonly changes: Changes) {}

  /** By value, over all layers. */
  ofKind(snapshot: Snapshot, kind: IdentifierKind): Work<RowIndex> {
    return this.updated(`kind ${kind.name}`, snapshot, (each) =>
      valuesReader(each, [...each.definitions.all('layer').keys()], kind),
    );
  }

  ofMatches(snapshot: Snapshot, layer: string): Work<RowIndex> {
    return this.updated(`matches ${layer}`, snapshot, (each) => {
      const matches = new Matches(each, layer);
      return (row) => textsOfMatch(matches.get(row));
    });
  }

  private *updated(name: string, snapshot: Snapshot, textsOf: TextsOf): Work<RowIndex> {
    const index = ensure(this.kept, name, () => new RowIndex(textsOf));
    yield* index.update(snapshot, this.changes);
    return index;
  }
}
