import { SharedObject } from '../runtime/values.js';
import { onText } from './define.js';

const entities = new Map(Object.entries({ '<': 'lt', '>': 'gt', '&': 'amp', '"': 'quot' }));

/** Each part ends at its closing mark or at the end of the text, so no part is ever tried twice. */
const markup =
  /<(script|style)\b[^]*?(?:<\/\1>|$)|<!--[^]*?(?:-->|$)|<(?:=\s{0,8}"[^"<]*"|=\s{0,8}'[^'<]*'|[^>])*(?:>|$)/gi;

function percentEncode(value: string, unsafe: RegExp): string {
  return value.replace(unsafe, (stretch) => {
    return Buffer.from(stretch).toString('hex').toUpperCase().replace(/../g, '%$&');
  });
}

export const htmlLibrary = new SharedObject({
  escape: onText((value, run) => {
    run.spend(value.length >> 1);
    return value.replace(/[<>&"'\u00a0-\u00ff\u{10000}-\u{10ffff}]/gu, (char) => {
      return `&${entities.get(char) ?? `#${char.codePointAt(0)}`};`;
    });
  }),
  newline_to_br: onText((value) => value.replace(/\r\n?|\n/g, '<br />$&')),
  // A `<` that is never closed is plain text.
  strip: onText((value) => value.replace(markup, (part) => (part.endsWith('>') ? '' : part))),
  url_encode: onText((value, run) => {
    run.spend(value.length);
    return percentEncode(value, /[^\w.~-]+/g);
  }),
  url_escape: onText((value, run) => {
    run.spend(value.length);
    return percentEncode(value, /[^\w.~:/?#[\]@!$&'()*+,;=-]+/g);
  }),
});
