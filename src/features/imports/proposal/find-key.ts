import type { Work } from '../../../domain/work.js';
import { keyRank, nounOf, nouns } from './names.js';
import { type Profile, combinations, isFull, isUnique } from './profile.js';

/** A column, and what the trait will call it. */
export interface Named {
  readonly profile: Profile;
  readonly identifier: string;
}

const mostParts = 3;

/** The columns that tell the rows apart. None if no choice would hold for the next file too. */
export function* findKey(columns: readonly Named[], trait: string, name?: Named): Work<Named[]> {
  const usable = columns.filter(({ profile }) => {
    const { type, isArray, format } = profile.typing;
    return (
      isFull(profile) && !isArray && format !== 'date' && (type === 'text' || type === 'integer')
    );
  });
  const rank = ({ identifier }: Named) => keyRank(identifier, trait);
  const [best] = usable
    .filter(({ profile }) => isUnique(profile))
    .sort((a, b) => rank(b) - rank(a));
  if (best && (rank(best) > 0 || best === columns[0])) return [best];
  if (name && usable.includes(name)) {
    // A name is often unique only in its site or its cluster.
    const isPlace = ({ identifier }: Named) =>
      Number(nouns.get(nounOf(identifier))?.within !== undefined);
    const others = usable.filter((each) => each !== name).sort((a, b) => isPlace(b) - isPlace(a));
    const key = [name];
    let count = name.profile.texts.length;
    for (const other of others) {
      const more = yield* combinations([...key, other].map(({ profile }) => profile));
      if (more === count) continue;
      key.push(other);
      count = more;
      if (count === name.profile.codes.length) return key;
      if (key.length === mostParts) break;
    }
  }
  // A quantity, or the name of a related thing, is unique only by chance.
  const isOwn = best?.profile.typing.type === 'text' && !nouns.has(nounOf(best.identifier));
  return isOwn ? [best] : [];
}
