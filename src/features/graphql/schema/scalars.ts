import { GraphQLError, type GraphQLScalarType, Kind } from 'graphql';
import { parseCiid } from '../../../domain/ids.js';
import { parseLooseDateTime } from '../values.js';

type Behaviour = Pick<GraphQLScalarType, 'serialize' | 'parseValue' | 'parseLiteral'>;

function scalar(
  expected: string,
  parse: (given: unknown) => unknown,
  serialize = (value: unknown) => value,
): Behaviour {
  const parseValue = (given: unknown) => {
    const value = parse(given);
    if (value === undefined) throw new GraphQLError(`Expected ${expected}.`);
    return value;
  };
  return {
    serialize,
    parseValue,
    // A longer one fits no type, and would be slow to convert.
    parseLiteral: (node) =>
      parseValue(
        node.kind === Kind.INT && node.value.length <= 20
          ? BigInt(node.value)
          : node.kind === Kind.STRING
            ? node.value
            : null,
      ),
  };
}

const text = (parse: (text: string) => string | undefined) => (given: unknown) =>
  typeof given === 'string' ? parse(given) : undefined;

/** A `number` while that is exact, as everywhere in the model. */
const integer = (min: bigint, max: bigint) => (given: unknown) => {
  if (typeof given !== 'bigint' && !Number.isSafeInteger(given)) return undefined;
  const value = given as number | bigint;
  if (value < min || value > max) return undefined;
  return Number.isSafeInteger(Number(value)) ? Number(value) : value;
};

/** As .NET prints it: at most seven digits of a fraction, none of them a trailing zero. */
function printDateTime(stored: unknown): string {
  return String(stored)
    .replace(/\.(\d+)/, (_all, digits: string) => `.${digits.slice(0, 7)}`.replace(/\.?0*$/, ''))
    .replace(/Z$/, '+00:00');
}

export const scalars: Readonly<Record<string, Behaviour>> = {
  Guid: scalar('a UUID, like 3f2b8c1e-7a4d-4e0b-9c55-0d1f6a2b7e90', text(parseCiid)),
  Long: scalar('a whole number that fits in 64 bits', integer(-(2n ** 63n), 2n ** 63n - 1n)),
  UInt: scalar('a whole number from 0 to 4294967295', integer(0n, 2n ** 32n - 1n)),
  DateTimeOffset: scalar(
    'a time, like 2026-03-01T08:00:00Z',
    text(parseLooseDateTime),
    printDateTime,
  ),
  AttributeValueConstraint: scalar('a string that holds JSON', text(String)),
};
