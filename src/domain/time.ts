const rfc3339 =
  /^(\d{4})-(\d\d)-(\d\d)[Tt ](\d\d):(\d\d):(\d\d)(?:\.(\d{1,9}))?(?:[Zz]|([+-])([01]\d|2[0-3]):([0-5]\d))$/;

/**
 * The stored form of an RFC 3339 time, or undefined if the text is none. The offset is kept, and the
 * fraction has six digits, or up to nine where fewer would lose something.
 */
export function parseDateTime(text: string): string | undefined {
  const match = rfc3339.exec(text);
  if (!match) return undefined;
  const [, year, month, day, hour, minute, second, fraction = '', sign, hours, minutes] = match;
  const local = `${year}-${month}-${day}T${hour}:${minute}:${second}`;
  // Date rolls 30 February over into March, so the round trip is the calendar check.
  const parsed = new Date(`${local}Z`);
  if (Number.isNaN(parsed.getTime()) || !parsed.toISOString().startsWith(local)) return undefined;
  const offset = sign && `${hours}${minutes}` !== '0000' ? `${sign}${hours}:${minutes}` : 'Z';
  const stored = `${local}.${fraction.replace(/0+$/, '').padEnd(6, '0')}${offset}`;
  return /^\d{4}-/.test(toUtc(stored)) ? stored : undefined;
}

/** A stored datetime as the same instant in UTC. */
export function toUtc(stored: string): string {
  if (stored.endsWith('Z')) return stored;
  const seconds = new Date(stored.slice(0, 19) + stored.slice(-6)).toISOString().slice(0, -5);
  return `${seconds}${stored.slice(19, -6)}Z`;
}

/** A text that is equal for equal instants and sorts as they do. */
export function instantKey(stored: string): string {
  return toUtc(stored).slice(0, -1).padEnd(29, '0');
}

/** Microseconds since 1970 of a stored datetime, rounded down. */
export function toMicros(stored: string): number {
  const utc = toUtc(stored);
  return Date.parse(`${utc.slice(0, 19)}Z`) * 1000 + Number(utc.slice(20, 26));
}

export function formatMicros(micros: number): string {
  const fraction = ((micros % 1e6) + 1e6) % 1e6;
  const seconds = new Date((micros - fraction) / 1000).toISOString().slice(0, 19);
  return `${seconds}.${String(fraction).padStart(6, '0')}Z`;
}

export const dayMs = 86_400_000;
