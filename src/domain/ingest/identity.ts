import type { Value } from '../values/value.js';
import type { Candidate, IdMethod } from './document.js';
import { textOf } from './matcher.js';

/** The values by which a candidate is sought: `[name, text]`. Empty if it is sought in another way. */
export function identityOf(method: IdMethod, candidate: Candidate): (readonly [string, string])[] {
  switch (method.by) {
    case 'data':
      return method.names.map((name) => {
        const value = candidate.entries[candidate.names.indexOf(name)] as Value;
        return [name, textOf(value, false) ?? ''];
      });
    case 'attribute': {
      const text = textOf(method.value, method.ignoresCase);
      return text === undefined ? [] : [[method.name, text]];
    }
    case 'union':
    case 'intersection': {
      const inner = method.inner.map((each) => identityOf(each, candidate));
      // In a union the first match wins. In an intersection any part may tell candidates apart.
      if (method.by === 'union') return inner[0] ?? [];
      return inner.every((each) => each.length > 0) ? inner.flat() : [];
    }
    default:
      return [];
  }
}
