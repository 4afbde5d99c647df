import { magnitude } from '../runtime/decimal.js';
import { Real, TimeSpan, type Value, narrow } from '../runtime/values.js';
import { fractionTicks, pad, ticksPer } from './calendar.js';

/** Each unit's ticks, and how many of it make the next larger unit. */
const units = new Map<string, readonly [bigint, bigint?]>([
  ['days', [ticksPer.day]],
  ['hours', [ticksPer.hour, 24n]],
  ['minutes', [ticksPer.minute, 60n]],
  ['seconds', [ticksPer.second, 60n]],
  ['milliseconds', [ticksPer.millisecond, 1000n]],
]);

export function timeSpanMember({ ticks }: TimeSpan, name: string): Value {
  if (name === 'ticks') return narrow(ticks);
  const [size, wrap] = units.get(name.replace(/^total_/, '')) ?? [];
  if (!size) return null;
  if (name.startsWith('total_')) return new Real(Number(ticks) / Number(size));
  return Number(wrap ? (ticks / size) % wrap : ticks / size);
}

/** `[-][d.]hh:mm:ss[.fffffff]` */
export function formatTimeSpan(span: TimeSpan): string {
  const ticks = magnitude(span.ticks);
  const { day, hour, minute, second } = ticksPer;
  const days = ticks >= day ? `${ticks / day}.` : '';
  const clock = [(ticks % day) / hour, (ticks % hour) / minute, (ticks % minute) / second];
  const fraction = ticks % second ? `.${pad(ticks % second, 7)}` : '';
  return `${span.ticks < 0n ? '-' : ''}${days}${clock.map((part) => pad(part)).join(':')}${fraction}`;
}

const spanPattern =
  /^(-)?(?:(\d{1,8})|(?:(\d{1,8})[.:])??([01]?\d|2[0-3]):([0-5]?\d)(?::([0-5]?\d)(?:\.(\d{1,7}))?)?)$/;

export function parseTimeSpan(text: string): TimeSpan | undefined {
  const match = spanPattern.exec(text.trim());
  if (!match) return undefined;
  const [, sign, onlyDays, days, hours = 0, minutes = 0, seconds = 0, fraction] = match;
  const ticks =
    BigInt(onlyDays ?? days ?? 0) * ticksPer.day +
    BigInt(hours) * ticksPer.hour +
    BigInt(minutes) * ticksPer.minute +
    BigInt(seconds) * ticksPer.second +
    BigInt(fractionTicks(fraction));
  return new TimeSpan(sign ? -ticks : ticks);
}
