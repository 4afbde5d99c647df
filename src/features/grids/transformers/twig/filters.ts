import { type Json, isList, stringifyJson } from '../../../../domain/json.js';
import { quote } from '../../../../domain/refusal.js';
import { asText } from '../transformer.js';
import { formatDate } from './date.js';
import { type Meter, templateError } from './meter.js';
import {
  Markup,
  type TwigValue,
  asNumber,
  compare,
  escapeHtml,
  finite,
  isBlank,
  isIterable,
  itemsOf,
  pairsOf,
  range,
} from './values.js';

/** A filter gets its input as the first argument. */
export type Callable = (args: readonly Json[], meter: Meter) => TwigValue;

const onText =
  (change: (text: string) => TwigValue): Callable =>
  ([value = null]) =>
    change(asText(value));

/** Works on the items of a list, or on the characters of a text. */
const onSequence =
  (change: (items: Json[], args: readonly Json[]) => Json[]): Callable =>
  ([value = null, ...args]) =>
    isIterable(value)
      ? change(itemsOf(value), args)
      : change([...asText(value)], args)
          .map(asText)
          .join('');

const sequence = (value: Json = null) => (isIterable(value) ? itemsOf(value) : [...asText(value)]);

const trim: Callable = ([value = null, given = null, side = 'both']) => {
  const text = asText(value);
  const unwanted = new Set(given === null ? ' \t\n\r\0\v' : asText(given));
  let [start, end] = [0, text.length];
  while (side !== 'right' && start < end && unwanted.has(text.charAt(start))) start++;
  while (side !== 'left' && start < end && unwanted.has(text.charAt(end - 1))) end--;
  return text.slice(start, end);
};

const join: Callable = ([value = null, glue = '', lastGlue = null], meter) => {
  const texts = itemsOf(value).map(asText);
  meter.requireLength(texts.length * asText(glue).length);
  const last = texts.pop() ?? '';
  return texts.length > 0 ? texts.join(asText(glue)) + asText(lastGlue ?? glue) + last : last;
};

/** In one pass and longest key first, so that a replacement is never replaced again. */
const replace: Callable = ([value = null, mapping = null], meter) => {
  if (!isIterable(mapping)) throw templateError("replace takes a mapping like {'a': 'b'}");
  const text = asText(value);
  const pairs = pairsOf(mapping)
    .map(([from, to]) => ({ from: String(from), to: asText(to) }))
    .filter(({ from }) => from !== '')
    .sort((a, b) => b.from.length - a.from.length);
  for (const { from } of pairs) meter.search(text, from.padEnd(64));
  let result = '';
  for (let at = 0; at < text.length;) {
    const pair = pairs.find(({ from }) => text.startsWith(from, at));
    result += pair?.to ?? text.charAt(at);
    at += pair?.from.length ?? 1;
    meter.requireLength(result.length);
  }
  return result;
};

/** Half away from zero, and by the decimal digits: 1.005 is 1.01. */
function round(
  number: number,
  digits: number,
  method: 'round' | 'ceil' | 'floor' = 'round',
): number {
  const shift = (value: number, by: number) => {
    const [mantissa, exponent] = value.toExponential().split('e');
    return finite(Number(`${mantissa}e${Number(exponent) + by}`));
  };
  const sign = method === 'round' && number < 0 ? -1 : 1;
  return sign * shift(Math[method](shift(sign * number, digits)), -digits) + 0;
}

const numberFormat: Callable = ([value = null, decimals = 0, point = '.', group = ','], meter) => {
  const digits = Math.min(Math.max(Math.trunc(asNumber(decimals)), 0), 20);
  const fixed =
    typeof value === 'bigint'
      ? `${value}.${'0'.repeat(digits)}`
      : round(value === '' ? 0 : asNumber(value), digits).toFixed(digits);
  const [whole = '', fraction] = fixed.split('.');
  meter.requireLength(whole.length * asText(group).length);
  const grouped = whole.replace(/\B(?=(\d{3})+$)/g, () => asText(group));
  return fraction ? grouped + asText(point) + fraction : grouped;
};

const hex = (char: string, length: number) =>
  (char.codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(length, '0');

const urlEncode = (text: string) =>
  encodeURIComponent(Buffer.from(text).toString()).replace(
    /[!'()*]/g,
    (char) => `%${hex(char, 2)}`,
  );

const escapers = new Map<Json, (text: string) => string>([
  ['html', escapeHtml],
  ['url', urlEncode],
  ['html_attr', (text) => text.replace(/[^\w,.-]/gu, (char) => `&#x${hex(char, 2)};`)],
  ['js', (text) => text.replace(/[^\w,.]/g, (char) => `\\u${hex(char, 4)}`)],
  ['css', (text) => text.replace(/[^a-zA-Z0-9]/gu, (char) => `\\${hex(char, 1)} `)],
]);

const escape: Callable = ([value = null, strategy = 'html']) => {
  const escaper = escapers.get(strategy);
  if (!escaper) throw templateError(`escape knows no strategy ${quote(asText(strategy))}`);
  return new Markup(escaper(asText(value)));
};

const slice = onSequence((items, [start = 0, length = null]) => {
  const rest = items.slice(asNumber(start));
  return length === null ? rest : rest.slice(0, asNumber(length));
});

const split: Callable = ([value = null, delimiter = '', limit = 0], meter) => {
  const [text, glue, count] = [asText(value), asText(delimiter), asNumber(limit)];
  meter.search(text, glue);
  const parts = glue === '' ? [...text] : text.split(glue);
  if (count < 0) return parts.slice(0, count);
  if (count === 0 || parts.length <= count) return parts;
  return [...parts.slice(0, count - 1), parts.slice(count - 1).join(glue)];
};

const merge: Callable = ([left = null, right = null]) =>
  isList(left) && isList(right)
    ? [...left, ...right]
    : Object.fromEntries([...pairsOf(left), ...pairsOf(right)]);

const sorted = (items: Json[], meter: Meter) =>
  items.sort((left, right) => compare(meter.weigh(left), meter.weigh(right)));

const upper = (text: string) => text.toUpperCase();

export const filters: ReadonlyMap<string, Callable> = new Map(
  Object.entries<Callable>({
    upper: onText(upper),
    lower: onText((text) => text.toLowerCase()),
    capitalize: onText((text) => text.toLowerCase().replace(/^./u, upper)),
    title: onText((text) => text.toLowerCase().replace(/(?<![\p{L}\p{M}'’])\p{L}/gu, upper)),
    striptags: onText((text) => text.replace(/<!--.*?(?:-->|$)|<(?!\s)[^>]*>?/gs, '')),
    nl2br: onText((text) => new Markup(escapeHtml(text).replace(/\r\n?|\n/g, '<br />$&'))),
    raw: onText((text) => new Markup(text)),
    url_encode: onText(urlEncode),
    json_encode: ([value = null]) => stringifyJson(value),
    first: ([value]) => sequence(value).at(0),
    last: ([value]) => sequence(value).at(-1),
    length: ([value]) => sequence(value).length,
    keys: ([value = null]) => pairsOf(value).map(([key]) => key),
    sort: ([value = null], meter) => sorted(itemsOf(value), meter),
    reverse: onSequence((items) => items.reverse()),
    default: ([value = null, fallback = '']) => (isBlank(value) ? fallback : value),
    abs: ([value = null]) => Math.abs(asNumber(value)),
    round: ([value = null, digits = 0, method]) =>
      round(
        asNumber(value),
        asNumber(digits),
        method === 'ceil' || method === 'floor' ? method : 'round',
      ),
    date: ([value = null, format = null, zone = null], meter) =>
      formatDate(value, asText(format) || 'F j, Y H:i', asText(zone) || 'UTC', meter),
    number_format: numberFormat,
    e: escape,
    escape,
    trim,
    join,
    replace,
    slice,
    split,
    merge,
  }),
);

export const functions: ReadonlyMap<string, Callable> = new Map(
  Object.entries<Callable>({
    range: ([from = 0, to = 0, step = 1], meter) =>
      range(asNumber(from), asNumber(to), asNumber(step), meter),
    min: (args, meter) => sorted(args.flatMap(itemsOf), meter).at(0),
    max: (args, meter) => sorted(args.flatMap(itemsOf), meter).at(-1),
  }),
);
