import assert from 'node:assert/strict';
import { Readable } from 'node:stream';
import fc from 'fast-check';
import { Client } from '../../src/cli/client/client.js';
import { follow } from '../../src/cli/client/follow.js';
import { parseJson, stringifyJson } from '../../src/domain/json.js';
import { Refusal } from '../../src/domain/refusal.js';
import { formatMicros, parseDateTime, toMicros } from '../../src/domain/time.js';
import { FilteredListQuery } from '../../src/http/queries.js';
import { queryReader } from '../../src/platform/query-strings.js';
import { decodeCursor, encodeCursor } from '../../src/read/listing.js';
import { seeded } from '../support/property.js';

const soupOf = (pieces) => fc.string({ unit: fc.constantFrom(...pieces), maxLength: 12 });
const holds = (arbitrary, check) => fc.assert(fc.property(arbitrary, check), seeded(1000));

/** Undefined for a refusal. Any other error is a fault. */
function unlessRefused(read) {
  try {
    return read();
  } catch (error) {
    if (error instanceof Refusal) return undefined;
    throw error;
  }
}

const readQuery = queryReader(FilteredListQuery);

describe('The JSON parser', () => {
  it('keeps every integer exact, beside any other JSON', () => {
    const integer = fc.bigInt({ min: -(2n ** 70n), max: 2n ** 70n });
    holds(fc.tuple(integer, fc.string(), fc.string({ unit: 'binary' })), ([big, key, text]) => {
      const exact = Number.isSafeInteger(Number(big)) ? Number(big) : big;
      const value = { [key]: [text, exact, `${big}`, `\\"${big}`, 0.5] };
      assert.deepEqual(parseJson(stringifyJson(value)), value);
    });
  });

  it('takes and refuses what the built-in parser does', () => {
    const pieces = [...'[]{}:,"\\-.e01 ', '"a"', '"__proto__"', 'null', '12345678901234567890'];
    const rounded = (_, value) => (typeof value === 'bigint' ? Number(value) : value);
    const texts = soupOf(pieces).chain((text) =>
      fc.constantFrom(text, `[${text}]`, `{"a":${text}}`),
    );
    holds(texts, (text) => {
      let expected;
      try {
        const finite = (_, value) =>
          Math.abs(value) === Infinity && typeof value === 'number' ? assert.fail() : value;
        expected = JSON.stringify(JSON.parse(text, finite));
      } catch {
        // Then it must be refused.
      }
      assert.equal(
        JSON.stringify(
          unlessRefused(() => parseJson(text)),
          rounded,
        ),
        expected,
      );
    });
  });
});

describe('The time parser', () => {
  it('reads back any microsecond', () => {
    holds(fc.maxSafeInteger(), (micros) => {
      assert.equal(toMicros(parseDateTime(formatMicros(micros))), micros);
    });
  });

  it('takes just the days of the calendar, at the instant that their offset gives', () => {
    const upTo = (max) => fc.nat(max).map((number) => String(number).padStart(2, '0'));
    const parts = [fc.integer({ min: 1700, max: 2200 }), ...[13, 32, 25, 61, 25, 61].map(upTo)];
    holds(
      fc.tuple(fc.constantFrom('+', '-'), ...parts),
      ([sign, year, month, day, hour, minute, hours, minutes]) => {
        const text = `${year}-${month}-${day}T${hour}:${minute}:00${sign}${hours}:${minutes}`;
        const days = new Date(Date.UTC(year, month, 0)).getUTCDate();
        const isDay = month >= 1 && month <= 12 && day >= 1 && day <= days;
        const isValid = isDay && Math.max(hour, hours) < 24 && Math.max(minute, minutes) < 60;
        const stored = parseDateTime(text);
        assert.equal(stored && toMicros(stored), isValid ? Date.parse(text) * 1000 : undefined);
      },
    );
  });
});

describe('The cursor parser', () => {
  it('gives counts that can be used, or a refusal', () => {
    const field = fc.oneof({ weight: 3, arbitrary: fc.nat() }, fc.jsonValue({ maxDepth: 1 }));
    const fields = fc.record({
      position: field,
      offset: field,
      definitions: field,
      query: fc.string(),
    });
    holds(fc.oneof(fields.map(encodeCursor), fc.base64String(), fc.string()), (text) => {
      const cursor = unlessRefused(() => decodeCursor(text));
      for (const count of cursor ? [cursor.position, cursor.offset, cursor.definitions ?? 0] : [])
        assert.ok(Number.isSafeInteger(count) && count >= 0);
    });
  });
});

describe('The query string parser', () => {
  it('gives values of the declared types, or a refusal', () => {
    const names = fc.constantFrom(
      'limit',
      'layers',
      'layer',
      'status',
      'sort',
      '__proto__',
      'constructor',
    );
    const text = soupOf([...'019-.,e ', 'normal', 'true']);
    holds(fc.dictionary(names, fc.oneof(text, fc.array(text)), { maxKeys: 2 }), (given) => {
      const query = unlessRefused(() => readQuery(given)) ?? {};
      const { limit = 1, layers = [], status = [], sort = '' } = query;
      assert.ok(Number.isInteger(limit) && limit >= 1 && limit <= 10_000);
      assert.ok(layers.every((layer) => /^[^,]+$/.test(layer)));
      assert.ok(status.every((each) => each === 'normal'));
      assert.equal(typeof sort, 'string');
    });
  });
});

describe('The event stream reader', () => {
  it('gives each message once, however the stream is split and wherever it breaks off', async () => {
    const cases = fc.record({
      texts: fc.array(fc.string({ unit: 'binary' }), { minLength: 1, maxLength: 12 }),
      chunkBytes: fc.integer({ min: 1, max: 40 }),
      cuts: fc.array(fc.nat(300), { maxLength: 2 }),
    });
    // All at once, because the reader waits after each break.
    const checks = fc.sample(cases, seeded(200)).map(async ({ texts, chunkBytes, cuts }) => {
      const client = new Client('', '');
      client.open = (_method, _path, { query: { after } }) => {
        const blocks = texts.map(
          (text, at) =>
            `: position ${at}\n\nid: ${at + 1}\ndata: ${JSON.stringify({ at, text })}\n\n`,
        );
        const bytes = Buffer.from(blocks.slice(Number(after)).join('')).subarray(0, cuts.shift());
        const chunks = Array.from({ length: Math.ceil(bytes.length / chunkBytes) }, (_, at) =>
          bytes.subarray(at * chunkBytes, (at + 1) * chunkBytes),
        );
        const response = { headers: { 'strata-position': after }, setTimeout: () => undefined };
        return Promise.resolve(
          Object.assign(Readable.from(chunks, { objectMode: false }), response) as never,
        );
      };
      const following = { after: '0', onOpen: () => undefined, onBreak: () => undefined };
      const given = [];
      for await (const message of follow(client, 'events', {}, following))
        if (given.push(message) === texts.length) break;
      assert.deepEqual(
        given,
        texts.map((text, at) => ({ at, text })),
      );
    });
    await Promise.all(checks);
  });
});
