import type { TraitRelation } from '../../../domain/definitions/types.js';
import { isParentRelation, isRelation, memberOf } from '../../../domain/entities/references.js';
import { Resolver, namingAttribute } from '../../../domain/entities/resolver.js';
import type { Lens } from '../../../domain/layers/lens.js';
import { quote } from '../../../domain/refusal.js';
import type { Trait } from '../../../domain/traits/trait.js';
import type { Work } from '../../../domain/work.js';
import type { Named } from './find-key.js';
import { nounOf, nouns, singular } from './names.js';
import { alwaysHas, determines, isPlainText } from './profile.js';

/** A column whose cells name other entities. */
export interface FoundLink {
  readonly column: Named;
  /** The relation's identifier. */
  readonly identifier: string;
  /** What the cells name, if its trait is still to be made. */
  readonly noun?: string;
  readonly existing?: Trait;
  /** The attribute to look by, as in `site.slug`. */
  readonly field?: string;
  readonly isMany?: boolean;
  /** How many of its distinct names exist already, and how many do not. */
  readonly matched: number;
  readonly missing: number;
  /** The links that each new entity gets too, as a rack gets its site. */
  within: readonly FoundLink[];
}

export interface LinkSearch {
  readonly lens: Lens;
  readonly trait: string;
  /** The columns that a link to another row of the file may name. */
  readonly names: readonly Named[];
  /** The user's own choice, in place of a guess. */
  readonly chosen?: ReadonlySet<Named>;
  note(column: Named, text: string): void;
}

/** So many names must exist for a column to link to a trait that its header does not name. */
const enoughShare = 0.8;
const sampled = 20;

const partsOf = (text: string) =>
  text
    .split(/[\n|;,]/)
    .map((part) => part.trim())
    .filter(Boolean);

export function* findLinks(columns: readonly Named[], search: LinkSearch): Work<FoundLink[]> {
  const { lens, trait, chosen } = search;
  const resolver = new Resolver(lens);
  const traits = [...lens.definitions.traits()].filter(
    ({ id, source }) => source !== 'core' && id !== trait,
  );
  const links: FoundLink[] = [];
  const doubtful = new Set<FoundLink>();
  for (const column of columns.filter((each) => chosen?.has(each) ?? each.profile.filled > 0)) {
    const link =
      toOwnRows(column, search) ??
      (yield* toExisting(column, traits, resolver, doubtful)) ??
      toNew(column, search);
    if (link && !links.some(({ identifier }) => identifier === link.identifier)) links.push(link);
  }
  // Giving up one link may leave another without its scope.
  for (let count = -1; count !== links.length;) {
    count = links.length;
    for (const link of [...links]) {
      const why = link.existing
        ? whyUnusable(link, link.existing, links, doubtful.has(link))
        : nest(link, links);
      if (why === undefined) continue;
      search.note(link.column, `It stays text and is no link, because ${why}.`);
      links.splice(links.indexOf(link), 1);
    }
  }
  return links;
}

/** `Parent` or `Depends on`, if all that it names are other rows. */
function toOwnRows(column: Named, { names }: LinkSearch): FoundLink | undefined {
  const { texts, codes } = column.profile;
  for (const { profile } of isPlainText(column.profile) && texts.length > 0 ? names : []) {
    const known = new Set(profile.texts);
    if (!isPlainText(profile) || known.size < profile.filled) continue;
    const namesIn = (text = '') => (known.has(text) ? [text] : partsOf(text));
    if (!texts.every((text) => namesIn(text).every((name) => known.has(name)))) continue;
    const isItself = (code: number, row: number) =>
      namesIn(texts[code]).includes(profile.texts[profile.codes[row] ?? -1] ?? '');
    if (codes.some(isItself)) continue;
    const isMany = texts.some((text) => !known.has(text));
    const matched = new Set(texts.flatMap(namesIn)).size;
    return { column, identifier: column.identifier, isMany, matched, missing: 0, within: [] };
  }
  return undefined;
}

function* toExisting(
  column: Named,
  traits: readonly Trait[],
  resolver: Resolver,
  doubtful: Set<FoundLink>,
): Work<FoundLink | undefined> {
  const { identifier, profile } = column;
  const noun = singular(nounOf(identifier));
  const fieldIn = (trait: Trait) => {
    const field = identifier.startsWith(`${trait.id}_`)
      ? identifier.slice(trait.id.length + 1)
      : '';
    const member = field === 'name' ? undefined : memberOf(trait, field);
    return member && !isRelation(member) && member.id ? field : undefined;
  };
  const isNamed = (trait: Trait) =>
    [identifier, noun].includes(trait.id) || fieldIn(trait) !== undefined;
  const named = traits.filter(isNamed);
  // Small numbers match some ID by chance.
  for (const trait of [
    ...named,
    ...(isPlainText(profile) ? traits.filter((each) => !isNamed(each)) : []),
  ]) {
    const field = fieldIn(trait);
    const relation: TraitRelation = {
      identifier,
      predicate: identifier,
      direction: 'out',
      traitHints: [trait.id],
    };
    const find = (text: string) =>
      resolver.find(relation, field ? { fields: [[field, { text }]] } : { text });
    const seen = new Map<string, number>();
    let [isMany, matched] = [false, 0];
    for (const text of profile.texts) {
      let parts = [text];
      const split = partsOf(text);
      if (
        split.length > 1 &&
        (yield* find(text)).length === 0 &&
        (yield* find(split[0] ?? '')).length > 0
      )
        parts = split;
      isMany ||= parts.length > 1;
      for (const part of parts.filter((each) => !seen.has(each))) {
        const { length } = yield* find(part);
        seen.set(part, length);
        if (length > 0) matched++;
      }
      if (!isNamed(trait) && seen.size >= sampled && matched < seen.size / 2) break;
      yield;
    }
    if (!isNamed(trait) && (matched === 0 || matched < enoughShare * seen.size)) continue;
    const own = field || identifier === `${trait.id}_name` ? trait.id : identifier;
    const link = {
      column,
      identifier: own,
      existing: trait,
      field,
      isMany,
      matched,
      missing: seen.size - matched,
      within: [],
    };
    if ([...seen.values()].some((count) => count > 1)) doubtful.add(link);
    return link;
  }
  return undefined;
}

function toNew(column: Named, { trait, chosen }: LinkSearch): FoundLink | undefined {
  const { profile } = column;
  const noun = nounOf(column.identifier);
  if (!chosen && (!nouns.has(noun) || noun === trait || profile.typing.isArray)) return undefined;
  const identifier = column.identifier.replace(/_name$/, '');
  return { column, identifier, noun, matched: 0, missing: profile.texts.length, within: [] };
}

/** Places a new rack in its site. Gives a reason if the file does not tell its racks apart. */
function nest(link: FoundLink, links: readonly FoundLink[]): string | undefined {
  const { within = [], isLocal } = nouns.get(link.noun ?? '') ?? {};
  const { profile } = link.column;
  const outer = links.filter((each) => !each.isMany && within.includes(each.identifier));
  link.within = outer.filter(
    ({ column }) =>
      alwaysHas(profile, column.profile) && (isLocal || determines(profile, column.profile)),
  );
  const mixed =
    isLocal &&
    link.within.length === 0 &&
    outer.find(({ column }) => !determines(profile, column.profile));
  return mixed
    ? `its names repeat from one ${quote(mixed.column.profile.header)} to another, and some rows have none`
    : undefined;
}

function whyUnusable(
  link: FoundLink,
  trait: Trait,
  links: readonly FoundLink[],
  hasRepeats: boolean,
): string | undefined {
  const linkFor = ({ traitHints = [] }: TraitRelation) =>
    links.find(
      ({ existing, isMany, column }) =>
        existing &&
        !isMany &&
        traitHints.includes(existing.id) &&
        alwaysHas(link.column.profile, column.profile),
    );
  link.within = trait.relations
    .filter(({ max }) => max === 1)
    .flatMap((each) => linkFor(each) ?? [])
    .filter((each) => each !== link);
  if (hasRepeats && link.within.length === 0)
    return `several entities of ${quote(trait.id)} have one of its names`;
  const naming = namingAttribute(trait);
  const mayCreate =
    trait.attributes.every(
      (each) => !each.required || each === naming || each.oneOf?.length === 1,
    ) && trait.relations.every((each) => !each.min || (isParentRelation(each) && linkFor(each)));
  if (link.missing === 0 || mayCreate) return undefined;
  return `${link.missing} of its names are no ${quote(trait.id)}, and a name is not enough to create one. Import those first`;
}
