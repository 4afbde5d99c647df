/** JSON in which an integer too large for a `number` is a `bigint`. */
export type Json = null | boolean | number | bigint | string | readonly Json[] | JsonObject;

export interface JsonObject {
  readonly [key: string]: Json | undefined;
}

const { rawJSON } = JSON as { rawJSON?: (text: string) => unknown };

export function parseJson(text: string): Json {
  return JSON.parse(text, /\d{16}/.test(text) ? keepDigits : undefined) as Json;
}

function keepDigits(_key: string, value: unknown, context?: { source?: string }): unknown {
  if (typeof value !== 'number' || Number.isSafeInteger(value)) return value;
  return context?.source && /^-?\d+$/.test(context.source) ? BigInt(context.source) : value;
}

export function stringifyJson(value: unknown, indent?: number): string {
  const withDigits = (_key: string, each: unknown) => {
    if (typeof each !== 'bigint') return each;
    if (rawJSON) return rawJSON(String(each));
    throw new Error(`This browser cannot send the integer ${each} exactly. Use a newer one.`);
  };
  return JSON.stringify(value, withDigits, indent);
}

export const isList = (value: unknown): value is readonly Json[] => Array.isArray(value);

export const isObject = (value: unknown): value is JsonObject =>
  typeof value === 'object' && value !== null && !isList(value);
