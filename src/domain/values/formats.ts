import { dateReadings } from '../dates.js';
import { tidy } from '../unicode.js';
import { ipText, isStoredMac, macText, parseIp } from './addresses.js';
import { groupsOfStoredV6, isStoredV4 } from './stored-addresses.js';
import { type Scalar, type Value, itemsOf, makeValue } from './value.js';

export const formats = ['ip', 'mac', 'date'] as const;

export type Format = (typeof formats)[number];

/** For a message that says what a text should have been. */
export const formatNames: Record<Format, string> = {
  ip: 'an IP address, like 10.0.0.5, 10.0.0.5/24 or 2001:db8::5',
  mac: 'a MAC address, like 00:1a:2b:3c:4d:5e',
  date: 'a day that can be read in only one way, like 2027-03-31',
};

/** Days up to the 28th exist in every month. The rest are checked against the calendar. */
const storedDay = /^(?!0000)\d{4}-(?:0[1-9]|1[0-2])-(?:0[1-9]|1\d|2[0-8])$/;

/**
 * The one spelling that is stored, or undefined if the text is not of the format. It is lenient, for
 * a text whose format is known: twelve digits pass as a MAC, and eight may pass as a day.
 */
export function normalise(format: Format, text: string): string | undefined {
  switch (format) {
    case 'ip': {
      if (isStoredV4(text) || groupsOfStoredV6(text)) return text;
      const ip = parseIp(tidy(text));
      return ip && ipText(ip);
    }
    case 'mac':
      return isStoredMac(text) ? text : macText(tidy(text));
    case 'date':
      return storedDay.test(text) ? text : dayText(tidy(text));
  }
}

/** Midnight is how many programs write a day. Any other time may be another day elsewhere. */
function dayText(text: string): string | undefined {
  const [only, other] = new Set(dateReadings(text).map(({ local }) => local));
  return other === undefined && only && /T00:00:00(\.0+)?$/.test(only)
    ? only.slice(0, 10)
    : undefined;
}

/** Changes each element of a text value, and gives the same value if none changes. */
export function mapTexts(value: Value, change: (text: string) => string): Value {
  if (typeof value === 'string') return change(value);
  if (typeof value !== 'object' || value.type !== 'text') return value;
  const items = itemsOf(value);
  const changed = items.map((item): Scalar => change(String(item)));
  return changed.every((item, at) => item === items[at]) ? value : makeValue('text', changed);
}

/** A value in the spelling of a format. What is not of the format stays, for a check to name. */
export function inFormat(format: Format | undefined, value: Value): Value {
  return format ? mapTexts(value, (text) => normalise(format, text) ?? text) : value;
}
