import { type Entities, entitiesOf } from '../../domain/entities/entities.js';
import { inactiveStatus } from '../../domain/entities/labels.js';
import { traitScope } from '../../domain/filters/scope.js';
import { quote, refuse } from '../../domain/refusal.js';
import type { Row } from '../../domain/snapshot/snapshot.js';
import { suggest } from '../../domain/suggest.js';
import { toStrings } from '../../domain/values/convert.js';

/** Gives a text for each element of a value, and none for one that is unset or empty. */
export type TextField = (row: Row) => string[];

/** Half a surrogate pair, which UTF-8 cannot hold, becomes U+FFFD. Ansible refuses all over one. */
export const wellFormed = (text: string): string => text.replace(/\p{Surrogate}/gu, '\uFFFD');

/**
 * Reads an attribute's identifier, `ciid`, a relation's identifier (the names of the related CIs) or
 * `relation:identifier` (of the hinted entities). `path` names the parameter in an error.
 */
export function textField(entities: Entities, name: string, path: string): TextField {
  const read = storedField(entities, name, path);
  return (row) => read(row).map(wellFormed);
}

function storedField(entities: Entities, name: string, path: string): TextField {
  const { lens, trait } = entities;
  const own = attributeField(entities, name);
  if (own) return own;
  const [head = '', ...rest] = name.split(':');
  const relation = trait.relations.find(({ identifier }) => identifier === head);
  if (!relation) {
    const advice = suggest(head, traitScope(lens.definitions, trait).names);
    const message = `The trait ${quote(trait.id)} has no identifier ${quote(head)}. ${advice}`;
    throw refuse('malformed', 'inventory.unknown-field', path, message);
  }
  const related = (row: Row) =>
    entities.related(row, relation).filter((other) => !inactiveStatus(lens.snapshot, other));
  if (rest.length === 0)
    return (row) => related(row).map((other) => lens.name(other) || lens.snapshot.ciidOf(other));

  const hinted = (relation.traitHints ?? []).flatMap((id) => lens.definitions.trait(id) ?? []);
  const targets = hinted.flatMap((each) => {
    const target = entitiesOf(lens, each);
    const read = attributeField(target, rest.join(':'));
    return read ? { has: target.has, read } : [];
  });
  if (targets.length === 0) {
    const message = `No trait that ${quote(head)} hints at has an attribute ${quote(rest.join(':'))}. Check its "traitHints".`;
    throw refuse('malformed', 'inventory.unknown-field', path, message);
  }
  return (row) =>
    related(row).flatMap((other) => targets.find(({ has }) => has(other))?.read(other) ?? []);
}

/** The archived and deleted CIs that the fields lead to, and that therefore give no text. */
export function inactiveRelated(
  entities: Entities,
  fields: readonly (string | undefined)[],
): (row: Row) => Row[] {
  const heads = new Set(fields.map((name) => name?.split(':')[0]));
  const relations = entities.trait.relations.filter(({ identifier }) => heads.has(identifier));
  return (row) =>
    relations
      .flatMap((relation) => entities.related(row, relation))
      .filter((other) => inactiveStatus(entities.lens.snapshot, other));
}

function attributeField({ lens, trait }: Entities, name: string): TextField | undefined {
  const read = traitScope(lens.definitions, trait).field(name)?.reader(lens);
  return (
    read &&
    ((row) => {
      const value = read(row);
      return value === undefined ? [] : toStrings(value).filter((text) => text !== '');
    })
  );
}

/** The field that was named, or else the trait's data ID, if that is a single attribute. */
export function keyField(entities: Entities, name: string | undefined, path: string): TextField {
  const { id, dataId } = entities.trait;
  const chosen = name || (dataId.length === 1 ? dataId[0]?.identifier : undefined);
  if (chosen) {
    const read = textField(entities, chosen, path);
    const attribute = entities.trait.attributes.find(({ identifier }) => identifier === chosen);
    // Nothing can connect to an address that has a prefix length.
    if (attribute?.format !== 'ip') return read;
    return (row) => read(row).map((text) => text.replace(/\/\d+$/, ''));
  }
  const message = `Name an identifier of ${quote(id)} in "${path}": the trait has no single data ID to take in its place.`;
  throw refuse('malformed', 'inventory.no-key', path, message);
}
