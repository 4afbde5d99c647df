/** Near enough to the server's folding to show a word, and each character stays one. */
const folded = (text: string) =>
  Array.from(text, (each) => {
    const base = each.normalize('NFKD').toLowerCase().slice(0, each.length);
    return base.length === each.length ? base : each;
  }).join('');

/** A text in parts, of which every second is one of the words or "phrases" of a search. */
export function marked(text: string, words: string): string[] {
  const terms = Array.from(words.normalize().matchAll(/"([^"]+)"|[^\s"]+/g), ([word, phrase]) =>
    folded(phrase ?? word),
  ).sort((a, b) => b.length - a.length);
  const searched = folded(text);
  const parts: string[] = [];
  let taken = 0;
  for (let at = 0; at < text.length; at++) {
    const term = at >= taken && terms.find((each) => searched.startsWith(each, at));
    if (term) parts.push(text.slice(taken, at), text.slice(at, (taken = at + term.length)));
  }
  return [...parts, text.slice(taken)];
}
