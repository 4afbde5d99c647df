// Scans meet an address in every row, and nearly all are in their stored spelling already. These
// read that spelling alone, make no object, and are many times quicker than the library.

const octet = '(?:25[0-5]|2[0-4]\\d|1\\d\\d|[1-9]?\\d)';
const storedV4 = new RegExp(`^${octet}(?:\\.${octet}){3}(?:/(?:3[0-2]|[12]?\\d))?$`);
const [dot, slash, zero, nine, colon, letterA, letterF] = [46, 47, 48, 57, 58, 97, 102];

export const isStoredV4 = (text: string): boolean => storedV4.test(text);

/** Of an address in its stored spelling. Undefined for IPv6. */
export function numberOfV4(text: string): number | undefined {
  let number = 0;
  let part = 0;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code > nine) return undefined;
    if (code === slash) break;
    if (code === dot) number = (number + part) * 256;
    part = code === dot ? 0 : part * 10 + code - zero;
  }
  return number + part;
}

const groups = new Uint16Array(8);
const v6Prefix = /^\/(?:12[0-8]|1[01]\d|[1-9]?\d)$/;

/**
 * The eight groups, if the text is a stored IPv6 address without a zone or a dotted end. The next
 * call overwrites them.
 */
export function groupsOfStoredV6(text: string): Uint16Array | undefined {
  let count = 0;
  let gap = text.startsWith('::') ? 0 : -1;
  let at = gap === 0 ? 2 : 0;
  while (at < text.length && text.charCodeAt(at) !== slash) {
    const start = at;
    let group = 0;
    for (; at < text.length && at - start < 4; at++) {
      const code = text.charCodeAt(at);
      if (code >= zero && code <= nine) group = group * 16 + code - zero;
      else if (code >= letterA && code <= letterF) group = group * 16 + code - letterA + 10;
      else break;
    }
    if (at === start || count === 8 || (at - start > 1 && text.charCodeAt(start) === zero)) return;
    groups[count++] = group;
    if (at === text.length || text.charCodeAt(at) === slash) break;
    if (text.charCodeAt(at++) !== colon || at === text.length || text.charCodeAt(at) === slash)
      return;
    if (text.charCodeAt(at) !== colon) continue;
    if (gap >= 0) return;
    gap = count;
    at++;
  }
  if (at < text.length && !v6Prefix.test(text.slice(at))) return;
  const skipped = 8 - count;
  if (gap < 0 ? skipped > 0 : skipped < 2) return;
  for (let place = 7; gap >= 0 && place >= gap; place--)
    groups[place] = place - skipped >= gap ? (groups[place - skipped] as number) : 0;
  const isMapped = gap === 0 && skipped === 5 && groups[5] === 0xffff;
  return !isMapped && isLongestRun(gap, skipped) ? groups : undefined;
}

/** RFC 5952 leaves out the first of the longest runs of two or more zero groups. */
function isLongestRun(gap: number, skipped: number): boolean {
  let start = -1;
  let longest = 1;
  for (let place = 0, run = 0; place < 8; place++) {
    run = groups[place] === 0 ? run + 1 : 0;
    if (run <= longest) continue;
    longest = run;
    start = place - run + 1;
  }
  return start === gap && (gap < 0 || longest === skipped);
}
