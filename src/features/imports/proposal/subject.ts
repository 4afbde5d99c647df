import type { TraitAttribute, TraitRelation } from '../../../domain/definitions/types.js';
import { dottedId, requireId } from '../../../domain/ids.js';
import type { Lens } from '../../../domain/layers/lens.js';
import { quote, refuse } from '../../../domain/refusal.js';
import type { Trait } from '../../../domain/traits/trait.js';
import type { TableReport } from '../../../platform/tables/index.js';
import type { ProposalOptions } from './bodies.js';
import { freeName, identifierOf, traitIdOf } from './names.js';

/** What the rows of a file are. */
export interface Subject {
  readonly id: string;
  /** The trait that the proposal extends. */
  readonly existing?: Trait;
}

/** `device.serial` and `Device Serial` are just `serial` in a table of devices. */
export const identifierIn = (trait: string, header: string): string =>
  identifierOf(header).replace(
    new RegExp(`^${identifierOf(trait).replace(/_\d+$/, '')}_(?=\\D)`),
    '',
  ) || 'column';

export function memberFor(
  trait: Trait,
  header: string,
): TraitAttribute | TraitRelation | undefined {
  const spellings = [identifierOf(header), identifierIn(trait.id, header)];
  return (
    trait.attributes.find(({ name }) => name === header) ??
    [...trait.attributes, ...trait.relations].find(({ identifier }) =>
      spellings.includes(identifierOf(identifier)),
    )
  );
}

export function freeTraitId(
  { definitions }: Lens,
  id: string,
  taken: readonly string[] = [],
): string {
  return freeName(
    id,
    (each) => taken.includes(each) || definitions.traitSource(each) !== undefined,
  );
}

/** No trait has an attribute that begins with it, so one that requires such an attribute overlaps none. */
export function freePrefix({ definitions }: Lens, id: string): string {
  const names = [...definitions.traits()].flatMap(({ attributes }) =>
    attributes.map(({ name }) => name),
  );
  return freeName(id, (each) => names.some((name) => name.startsWith(`${each}.`)));
}

export function subjectOf(
  lens: Lens,
  headers: readonly string[],
  { sheet }: TableReport,
  options: ProposalOptions,
): Subject {
  const given =
    options.trait === undefined ? undefined : requireId(options.trait, dottedId, 'trait', 'trait');
  const id =
    given ??
    commonPrefix(headers) ??
    traitIdOf(options.name) ??
    traitIdOf(sheet) ??
    guessFrom(headers);
  const existing = lens.definitions.trait(id);
  if (!existing) return { id };
  const members = new Set(headers.map((header) => memberFor(existing, header)));
  const lacking = existing.attributes.find((each) => each.required && !members.has(each));
  if (!lacking && existing.source === 'configuration') return { id, existing };
  if (given === undefined) return { id: freeTraitId(lens, id) };
  const cause = lacking
    ? `no column is its ${quote(lacking.identifier)}. Name one with "map", or`
    : 'cannot be changed, so';
  throw refuse(
    'invalid',
    'table.missing-column',
    'trait',
    `The trait ${quote(id)} exists, and ${cause} choose another id.`,
  );
}

/** Most headers of some exports begin with `device.`. */
function commonPrefix(headers: readonly string[]): string | undefined {
  const prefixes = headers.map((header) => /^([a-z][a-z0-9_]{1,40})\./.exec(header)?.[1]);
  return prefixes.find(
    (prefix) =>
      prefix &&
      prefixes.filter((each) => each === prefix).length >= Math.max(2, headers.length / 2),
  );
}

function guessFrom(headers: readonly string[]): string {
  const identifiers = new Set(headers.map(identifierOf));
  const signs = {
    vm: 'vm',
    rack: 'device',
    asset_tag: 'asset',
    hostname: 'host',
    host_name: 'host',
    serial: 'device',
  };
  return Object.entries(signs).find(([sign]) => identifiers.has(sign))?.[1] ?? 'item';
}
