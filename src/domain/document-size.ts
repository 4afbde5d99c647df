import { Lexer } from 'yaml';
import { endOfString } from './json.js';
import { refuse } from './refusal.js';
import { type Work, mayPause } from './work.js';

// Bytes say little about what parsing costs: `[[],[],…]` takes twenty times its size as JSON, and
// several hundred times as YAML. So a text is counted first, which builds nothing and can pause.

export const documentLimits = {
  /** @limit Requests | Values in a JSON body, or in one candidate of an ingest */
  jsonValues: 5_000_000,
  /** @limit Requests | Lists and objects among those */
  jsonContainers: 2_000_000,
  /**
   * Each new name costs the parser a new shape of object.
   * @limit Requests | Different field names in a JSON body
   */
  jsonNames: 200_000,
  /** @limit Requests | Tokens in YAML | {}. A line `key: value` has about 8. */
  yamlTokens: 1_000_000,
  /**
   * In an attribute of the type yaml, which is checked without a pause.
   * @limit Data | Tokens in a value of the type `yaml`
   */
  yamlValueTokens: 250_000,
} as const;

const [quote, comma, colon, openObject] = [0x22, 0x2c, 0x3a, 0x7b];

function tooMany(what: string, max: number, mend: string) {
  const message = `Too many ${what}: the limit is ${max.toLocaleString('en')}. ${mend}`;
  return refuse('too-large', 'limit.exceeded', '', message);
}

/** How many values a JSON text has, where an empty list or object counts twice. */
export function* countJsonValues(text: string): Work<number> {
  const { jsonValues, jsonContainers, jsonNames } = documentLimits;
  const mend = 'Send it in parts.';
  let [values, containers] = [1, 0];
  // A shorter text has no room for too many names.
  const names = text.length > 5 * jsonNames ? new Set<string>() : undefined;
  let lastString = 0;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === quote) {
      lastString = at;
      at = endOfString(text, at);
    } else if (code === colon && names) {
      if (names.add(text.slice(lastString, at)).size > jsonNames)
        throw tooMany('different field names in the JSON', jsonNames, mend);
      lastString = at;
    }
    const opens = (code | 0x20) === openObject;
    if (!opens && code !== comma) continue;
    if (opens && ++containers > jsonContainers)
      throw tooMany('lists and objects in the JSON', jsonContainers, mend);
    if (++values > jsonValues) throw tooMany('values in the JSON', jsonValues, mend);
    if (values % 4096 === 0) yield;
  }
  return values;
}

export function* countYamlTokens(text: string, max: number, mend: string): Work<number> {
  const lexemes = new Lexer().lex(text);
  let count = 0;
  while (!lexemes.next().done) {
    if (++count > max) throw tooMany('YAML tokens', max, mend);
    if (mayPause(count)) yield;
  }
  return count;
}
