import { createHash } from 'node:crypto';
import type { IndexDescription } from 'mongodb';
import type { TraitAttribute } from '../../src/domain/definitions/types.js';
import type { Trait } from '../../src/domain/traits/trait.js';

/** Rises whenever documents or keys change their shape. */
export const format = 2;

/** Leaves room for the longest database name in a namespace of 235 bytes. */
const nameLengthMax = 160;
const indexedOfKind = 12;

export const digest = (text: string): string =>
  createHash('sha256').update(text).digest('hex').slice(0, 32);

export function collectionName(view: string, trait: string): string {
  const name = `entities.${view}.${trait}`;
  const isUsable = name.length <= nameLengthMax && !/\.(\.|$)/.test(name);
  return isUsable ? name : `entities.${digest(name)}`;
}

/** A query would take a dot for a path and a dollar sign for an operator. Two names upset drivers. */
export const fieldName = (identifier: string): string =>
  identifier.replace(
    /[%.$\0]|\p{Cs}|^_(?=bsontype$|_proto__$)/gu,
    (found) => `%${found.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`,
  );

export const entityPath = (identifier: string): string => `entity.${fieldName(identifier)}`;

const ciidAttribute: TraitAttribute = {
  identifier: 'ciid',
  name: 'ciid',
  type: 'text',
  isArray: false,
  required: true,
};

/** What has keys: the trait's attributes, and last the CIID. */
export const keyedAttributes = (trait: Trait): TraitAttribute[] => [
  ...trait.attributes,
  ciidAttribute,
];

/** With one element of one type, the key for ranges serves for sorting too. */
export const isSingle = ({ type, isArray }: TraitAttribute): boolean =>
  type !== undefined && isArray === false;

/** The keys of one attribute of one entity. */
export interface Keys {
  readonly unset: 0 | 1;
  readonly empty?: true;
  readonly equal: readonly string[];
  readonly order: string | readonly string[];
  readonly sort?: string;
}

export const keysName = (index: number): string => `f${index}`;
export const keyPath = (index: number, key: keyof Keys): string =>
  `_keys.${keysName(index)}.${key}`;

/** The keys to sort by. `unset` always ascends, which puts unset values last. */
export function sortedKeys(attribute: TraitAttribute): ('unset' | 'order' | 'sort')[] {
  const key = isSingle(attribute) ? 'order' : 'sort';
  return attribute.required ? [key] : ['unset', key];
}

/** A collection takes 64 indexes and each slows writing, so only the first fields get them. */
export function indexedAttributes({ attributes, dataId }: Trait): TraitAttribute[] {
  const isShort = ({ type }: TraitAttribute) =>
    type !== 'json' && type !== 'yaml' && type !== 'multiline_text';
  return [...new Set([...dataId, ...attributes.filter(isShort)])].slice(0, indexedOfKind);
}

export function indexesOf(trait: Trait): IndexDescription[] {
  const { attributes, relations } = trait;
  const paths = [
    ['status', '_id'],
    ...relations.slice(0, indexedOfKind).map(({ identifier }) => [entityPath(identifier)]),
    ...indexedAttributes(trait).flatMap((attribute) => {
      const index = attributes.indexOf(attribute);
      return [
        [entityPath(attribute.identifier)],
        [keyPath(index, 'equal')],
        [...sortedKeys(attribute).map((key) => keyPath(index, key)), '_id'],
      ];
    }),
  ];
  return [
    { key: { tooLarge: 1 }, sparse: true },
    ...paths.map((fields) => ({ key: Object.fromEntries(fields.map((path) => [path, 1])) })),
  ];
}
