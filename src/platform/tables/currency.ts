const sign = String.raw`[A-Z]{0,3}\p{Sc}|[A-Z]{3}|kr\.?|zł|Kč|Ft|Fr\.`;
const leading = new RegExp(String.raw`^([+\-−]?)(${sign})\s?([+\-−]?[\d.,].*)$`, 'u');
const trailing = new RegExp(String.raw`^([+\-−]?[\d.,].*?)\s?(${sign})$`, 'u');

let codes: ReadonlySet<string> | undefined;

/** Three capitals may as well be a unit, such as RPM. */
const isCurrency = (text: string) =>
  !/^[A-Z]{3}$/.test(text) || (codes ??= new Set(Intl.supportedValuesOf('currency'))).has(text);

/** `$12.58`, `1.299,50 €` or `(CHF 5)` as its sign and the rest. Undefined if it has no sign. */
export function splitCurrency(text: string): { currency: string; amount: string } | undefined {
  if (text.length > 48 || !/\p{Sc}|[A-Z]{3}|kr|zł|Kč|F[tr]/u.test(text)) return undefined;
  // Accountants put a negative amount in parentheses.
  const bare = /^\((.*)\)$/.exec(text)?.[1];
  const before = leading.exec(bare ?? text);
  const after = before ? undefined : trailing.exec(bare ?? text);
  const currency = before?.[2] ?? after?.[2];
  if (currency === undefined || !isCurrency(currency)) return undefined;
  const amount = before ? `${before[1]}${before[3]}` : (after?.[1] ?? '');
  return { currency, amount: bare === undefined ? amount : `-${amount}` };
}
