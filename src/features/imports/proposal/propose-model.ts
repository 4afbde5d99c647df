import type {
  TraitAttribute,
  TraitDefinition,
  TraitRelation,
} from '../../../domain/definitions/types.js';
import { ciidKey, isParentRelation, isRelation } from '../../../domain/entities/references.js';
import { heldNames } from '../../../domain/grids/sources.js';
import { nameAttribute } from '../../../domain/ids.js';
import type { Lens } from '../../../domain/layers/lens.js';
import { ensure } from '../../../domain/maps.js';
import { refuse } from '../../../domain/refusal.js';
import type { Work } from '../../../domain/work.js';
import { mapEntry } from '../../../platform/tables/header-map.js';
import type { ColumnReader, Table } from '../../../platform/tables/index.js';
import { isNamed, noSuchColumn } from '../import-file.js';
import type { ColumnFindingBody, ProposalOptions } from './bodies.js';
import { type Named, findKey } from './find-key.js';
import { type FoundLink, findLinks } from './find-links.js';
import { freeName, isName, nouns } from './names.js';
import { type Profile, choicesOf, combinations, isFull, isUnique } from './profile.js';
import {
  type Subject,
  freePrefix,
  freeTraitId,
  identifierIn,
  memberFor,
  subjectOf,
} from './subject.js';

interface ProfiledFile {
  readonly table: Table;
  readonly profiles: readonly Profile[];
  readonly ignored: readonly ColumnReader[];
}

const samples = 5;

/** The traits for a file, and the part of the import's parameters that goes with them. */
export function* proposeModel(lens: Lens, file: ProfiledFile, options: ProposalOptions) {
  const used = file.profiles.filter(
    ({ reader }) => !file.ignored.includes(reader) && !isExported(reader),
  );
  const subject = subjectOf(
    lens,
    used.map(({ reader }) => reader.column.key),
    file.table.report,
    options,
  );
  const model = new Model(lens, subject, used);
  const pick = (option: 'key' | 'links') =>
    options[option]?.map((header) => {
      const column = model.columns.find(({ profile }) => isNamed(profile.reader, header));
      if (column) return column;
      throw noSuchColumn(file.table, header, option);
    });
  yield* model.decide(pick('key'), pick('links'));
  const { key, links, notes } = model;
  const passed = file.profiles.filter(
    ({ reader }) => !file.ignored.includes(reader) && isExported(reader),
  );
  const map = file.profiles.flatMap((profile) => {
    const { header, key: name } = profile.reader.column;
    if (!passed.includes(profile)) return model.mapEntries(profile);
    return header === name ? [] : mapEntry(header, name);
  });
  const keyNames = key.map((each) => model.keyNameOf(each));
  if (passed.some(({ reader }) => reader.column.key === ciidKey)) keyNames.push(ciidKey);
  const isKeyless = keyNames.length === 0;
  const findingOf = (profile: Profile): ColumnFindingBody => {
    const use = profile.reader.column.key === ciidKey ? 'key' : 'link';
    return { ...model.finding(profile), ...(passed.includes(profile) && { use }) };
  };
  if (isKeyless)
    notes.push(
      'No column tells the rows apart, so each import adds all of them again. To update them later, add a column of IDs.',
    );
  if (
    [...lens.definitions.traits()].some(
      (each) =>
        each.source !== 'core' &&
        each.attributes.every(({ required, name }) => !required || name === nameAttribute),
    )
  )
    notes.push(
      `A trait requires no attribute but ${nameAttribute}, so it may take in the new CIs too. Give it another required attribute.`,
    );
  const creates =
    links.some(({ missing, within }) => missing > 0 || within.length > 0) || model.hasOwnLinks;
  return {
    traits: model.traits(),
    parameters: {
      trait: subject.id,
      ...(isKeyless ? { append: true } : { key: keyNames.join() }),
      ...(map.length > 0 && { map: [...new Set(map)].join() }),
      ...(creates && { createRelated: true }),
    },
    notes,
    columns: file.profiles
      .toSorted((a, b) => a.reader.column.index - b.reader.column.index)
      .map(findingOf),
  };
}

/** Strata's own exports have these, and an import takes them as they are. */
const isExported = ({ column }: ColumnReader) =>
  column.key === ciidKey || /^[<>][a-z0-9_.]+:/.test(column.key);

/** What becomes of each column of a file. */
class Model {
  readonly columns: readonly Named[];
  readonly notes: string[] = [];
  key: readonly Named[] = [];
  links: readonly FoundLink[] = [];
  private readonly name?: Named;
  private readonly prefix: string;
  private readonly held: ReadonlySet<string>;
  private readonly members = new Map<Named, TraitAttribute | TraitRelation>();
  private readonly columnNotes = new Map<Named, string>();
  private readonly targets = new Map<FoundLink, string>();
  /** What a trait without a key requires, since it must require something. */
  private anchor?: Named;

  constructor(
    private readonly lens: Lens,
    private readonly subject: Subject,
    profiles: readonly Profile[],
  ) {
    const { id, existing } = subject;
    const taken = new Set([
      ciidKey,
      ...[...(existing?.attributes ?? []), ...(existing?.relations ?? [])].map(
        (each) => each.identifier,
      ),
    ]);
    this.columns = profiles.map((profile) => {
      const { key } = profile.reader.column;
      const found = existing && memberFor(existing, key);
      const member = found && ![...this.members.values()].includes(found) ? found : undefined;
      const identifier =
        member?.identifier ?? freeName(identifierIn(id, key), (each) => taken.has(each));
      const column = { profile, identifier };
      taken.add(identifier);
      if (member) this.members.set(column, member);
      return column;
    });
    const names = this.columns.filter(
      ({ identifier, profile }) => isName(identifier, id) && profile.typing.type === 'text',
    );
    this.name = names.find(({ profile }) => profile.filled > 0);
    this.prefix = existing ? id : freePrefix(lens, id);
    this.held = new Set(heldNames(lens).map((name) => name.toLowerCase()));
  }

  get hasOwnLinks(): boolean {
    return [...this.members.values()].some(isRelation);
  }

  *decide(key?: readonly Named[], chosen?: readonly Named[]): Work<void> {
    const { lens, subject, name, members } = this;
    this.key =
      key ?? (yield* this.declaredKey()) ?? (yield* findKey(this.columns, subject.id, name));
    const profiles = this.key.map(({ profile }) => profile);
    if (
      profiles[0] &&
      (!profiles.every(isFull) || (yield* combinations(profiles)) < profiles[0].codes.length)
    )
      this.notes.push(
        'The key has empty cells or repeats, so the import will be refused. Choose another, or mend the file.',
      );
    const names = [...(this.key.length === 1 ? this.key : []), ...(name ? [name] : [])];
    const candidates = this.columns.filter((each) => !members.has(each) && !names.includes(each));
    const note = (column: Named, text: string) => this.columnNotes.set(column, text);
    const found = yield* findLinks(candidates, {
      lens,
      trait: subject.id,
      names,
      chosen: chosen && new Set(chosen),
      note,
    });
    const isFree = ({ identifier, column }: FoundLink) =>
      !this.columns.some((each) => each !== column && each.identifier === identifier);
    this.links = found.map((link) =>
      isFree(link) ? link : Object.assign(link, { identifier: link.column.identifier }),
    );
    const made = new Map<string, string>();
    for (const link of this.links) {
      const { noun, existing } = link;
      if (noun !== undefined && !made.has(noun))
        made.set(
          noun,
          freeTraitId(lens, /^[a-z0-9_]+$/.test(noun) ? noun : 'item', [
            subject.id,
            ...made.values(),
          ]),
        );
      this.targets.set(link, existing?.id ?? made.get(noun ?? '') ?? subject.id);
    }
    if (this.key.length > 0 || subject.existing) return;
    const full = this.columns.filter(({ profile }) => isFull(profile));
    this.anchor = full.find((each) => !this.linkOf(each)) ?? full[0];
    if (this.anchor) return;
    const message =
      'No column has a value in every row, and a trait must require one. Add a column of IDs.';
    throw refuse('invalid', 'table.missing-column', 'key', message);
  }

  traits(): (TraitDefinition & { id: string })[] {
    const { id, existing } = this.subject;
    const added = this.columns.filter((each) => this.isAttribute(each) && !this.isDeclared(each));
    const { attributes = [], relations = [], ...rest } = existing?.definition ?? {};
    const all = [...relations, ...this.links.map((link) => this.relationOf(link))];
    const own = {
      id,
      ...rest,
      attributes: [...attributes, ...added.map((each) => this.attributeOf(each))],
      ...(all.length > 0 && { relations: all }),
    };
    // Two columns may lead to one trait, which then suits both only without a scope.
    const related = new Map<string, FoundLink[]>();
    for (const [link, trait] of this.targets)
      if (link.noun !== undefined) ensure(related, trait, () => []).push(link);
    return [own, ...Array.from(related, ([trait, links]) => this.relatedTrait(trait, links))];
  }

  keyNameOf(column: Named): string {
    return this.isAttribute(column)
      ? this.attributeOf(column).name
      : (this.linkOf(column) ?? column).identifier;
  }

  attributeOf(column: Named): TraitAttribute {
    const member = this.members.get(column);
    if (member && !isRelation(member)) return member;
    const { profile } = column;
    const isLink = member !== undefined || this.linkOf(column) !== undefined;
    const identifier = isLink
      ? freeName(`${column.identifier}_name`, (each) =>
          this.columns.some((other) => other.identifier === each),
        )
      : column.identifier;
    const isKey = this.key.includes(column);
    const isRequired = isKey || column === this.anchor;
    const name =
      column === this.name && !isRequired ? nameAttribute : `${this.prefix}.${identifier}`;
    const oneOf = isRequired || column === this.name ? undefined : choicesOf(profile, identifier);
    // Requiring more of a trait that exists would take it from its entities.
    const rules =
      !isRequired || this.subject.existing ? {} : isKey ? { id: true } : { required: true };
    return { identifier, name, ...profile.typing, ...rules, ...(oneOf && { oneOf }) };
  }

  mapEntries(profile: Profile): string[] {
    const { header } = profile;
    const column = this.columns.find((each) => each.profile === profile);
    if (!column) return [mapEntry(header, '')];
    const link = this.linkOf(column);
    const member = this.members.get(column);
    const targets: string[] = [];
    if (link) targets.push(link.field ? `${link.identifier}.${link.field}` : link.identifier);
    else if (member && isRelation(member)) targets.push(member.identifier);
    if (this.isAttribute(column)) {
      const { identifier, name } = this.attributeOf(column);
      // An attribute that exists under the very name would come before the trait's identifier.
      targets.push(this.held.has(identifier.toLowerCase()) ? name : identifier);
      const isNameTaken = () =>
        this.columns.some(
          (each) => this.isAttribute(each) && this.attributeOf(each).name === nameAttribute,
        );
      if (column === this.name && !isNameTaken()) targets.push(nameAttribute);
    }
    const isPlain = targets.length === 1 && targets[0] === header.toLowerCase();
    return isPlain ? [] : targets.map((target) => mapEntry(header, target));
  }

  finding(profile: Profile): ColumnFindingBody {
    const { header, texts, filled, doubt } = profile;
    const counts = {
      filled,
      distinct: texts.length,
      isUnique: isUnique(profile),
      samples: texts.slice(0, samples).map((text) => text.slice(0, 80)),
    };
    const column = this.columns.find((each) => each.profile === profile);
    if (!column) return { header, use: 'ignored', ...counts };
    const link = this.linkOf(column);
    const member = this.members.get(column);
    const note = this.columnNotes.get(column) ?? (doubt && `It stays text. ${doubt}`);
    if (member && isRelation(member))
      return { header, use: 'link', identifier: member.identifier, ...counts };
    if (link) {
      const { identifier, matched, missing, noun, isMany } = link;
      const within =
        link.within.length > 0 ? link.within.map((each) => each.identifier) : undefined;
      const trait = this.targets.get(link) ?? '';
      return {
        header,
        use: 'link',
        identifier,
        isArray: isMany || undefined,
        link: { trait, isNew: noun !== undefined, matched, missing, within },
        ...counts,
      };
    }
    const { identifier, type, format, isArray, oneOf } = this.attributeOf(column);
    const use = this.key.includes(column) ? 'key' : 'attribute';
    return {
      header,
      use,
      identifier,
      type,
      format,
      isArray: isArray || undefined,
      choices: oneOf?.map(String),
      ...counts,
      note,
    };
  }

  /** The data ID, else what a link finds the entities by: a rack's name and site. */
  private *declaredKey(): Work<Named[] | undefined> {
    const { existing } = this.subject;
    if (!existing) return undefined;
    const { dataId, attributes, relations } = existing;
    const parts =
      dataId.length > 0
        ? dataId
        : [...attributes.filter(({ required }) => required), ...relations.filter(isParentRelation)];
    const key = parts.flatMap((part) =>
      this.columns.filter((each) => this.members.get(each) === part),
    );
    const profiles = key.map(({ profile }) => profile);
    return dataId.length > 0 || (yield* combinations(profiles)) === profiles[0]?.codes.length
      ? key
      : undefined;
  }

  private linkOf(column: Named): FoundLink | undefined {
    return this.links.find((link) => link.column === column);
  }

  private isDeclared(column: Named): boolean {
    const member = this.members.get(column);
    return member !== undefined && !isRelation(member);
  }

  /** A link in the key of a new trait is stored as text too, since a data ID is made of attributes. */
  private isAttribute(column: Named): boolean {
    const isLink = this.linkOf(column) ?? (this.members.has(column) && !this.isDeclared(column));
    return (
      !isLink || (this.key.includes(column) && !this.subject.existing) || column === this.anchor
    );
  }

  /** Each relation has a predicate of its own, or `max` would count the others' CIs too. */
  private relationOf(link: FoundLink): TraitRelation {
    const { identifier, isMany } = link;
    const predicate = /^[a-z0-9_.]+$/.test(identifier)
      ? identifier
      : `link_${this.links.indexOf(link) + 1}`;
    return {
      identifier,
      predicate,
      direction: 'out',
      ...(!isMany && { max: 1 }),
      traitHints: [this.targets.get(link) ?? ''],
    };
  }

  private relatedTrait(id: string, links: readonly FoundLink[]): TraitDefinition & { id: string } {
    const [link, other] = links;
    const within = other ? [] : (link?.within ?? []);
    const isLocal = within.length > 0 && nouns.get(link?.noun ?? '')?.isLocal;
    const texts = new Set(links.flatMap(({ column }) => column.profile.texts));
    const mixesCase = new Set(Array.from(texts, (text) => text.toLowerCase())).size < texts.size;
    const rules = isLocal
      ? { required: true }
      : { id: true, ...(mixesCase && { ignoreCase: true }) };
    return {
      id,
      attributes: [
        { identifier: 'name', name: `${freePrefix(this.lens, id)}.name`, type: 'text', ...rules },
      ],
      ...(within.length > 0 && {
        relations: within.map((each) => ({ ...this.relationOf(each), min: 1 })),
      }),
    };
  }
}
