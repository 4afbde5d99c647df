import { jsonDepthMax, parseJson } from '../../domain/json.js';

/** For a list that is not a JSON array: the first of these that its column holds splits it. */
export const listSeparators = ['\n', '|', ';', ','] as const;

export const isJsonList = (text: string): boolean => text.startsWith('[');

/** The source text of each element of a JSON array, so that no digit or space is lost. */
export function jsonListItems(text: string): string[] {
  parseJson(text, jsonDepthMax + 1);
  const items: string[] = [];
  let [start, depth, isInString] = [1, 0, false];
  for (let at = 1; depth >= 0; at++) {
    const char = text[at];
    if (isInString && char === '\\') at++;
    else if (char === '"') isInString = !isInString;
    else if (isInString) continue;
    else if (char === '[' || char === '{') depth++;
    else if (char === ']' || char === '}') depth--;
    if (depth < 0 || (depth === 0 && char === ',')) {
      items.push(text.slice(start, at));
      start = at + 1;
    }
  }
  return items.filter((item) => item.trim() !== '');
}
