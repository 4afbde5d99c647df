import { quote } from './refusal.js';

const listed = 20;

/** The known name that a misspelt one most likely means. */
export function nearest(given: string, known: Iterable<string>): string | undefined {
  const wanted = given.toLowerCase();
  let best: string | undefined;
  let least = wanted.length > 5 ? 3 : wanted.length > 2 ? 2 : 1;
  for (const name of known) {
    if (Math.abs(name.length - wanted.length) >= least || name.length > 64) continue;
    const edits = distance(wanted, name.toLowerCase());
    if (edits < least) [best, least] = [name, edits];
  }
  return best;
}

/** A sentence for the end of an error about an unknown name. */
export function suggest(given: string, known: Iterable<string>): string {
  const names = [...known];
  const meant = nearest(given, names);
  if (meant !== undefined) return `Did you mean ${quote(meant)}?`;
  if (names.length === 0) return 'There are none.';
  return `Known are: ${names.slice(0, listed).join(', ')}${names.length > listed ? ', …' : '.'}`;
}

function distance(a: string, b: string): number {
  let above = Array.from({ length: b.length + 1 }, (_, column) => column);
  for (let i = 0; i < a.length; i++) {
    const line = [i + 1];
    for (let j = 0; j < b.length; j++) {
      const replace = (above[j] as number) + (a[i] === b[j] ? 0 : 1);
      line.push(Math.min(replace, (above[j + 1] as number) + 1, (line[j] as number) + 1));
    }
    above = line;
  }
  return above[b.length] as number;
}
