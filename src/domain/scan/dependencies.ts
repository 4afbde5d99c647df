import { filterOf } from '../filters/criteria.js';
import { type Field, type Filter, type RelationPath, termsOf } from '../filters/filter.js';
import { configLayer } from '../ids.js';
import type { Lens } from '../layers/lens.js';
import { ensure } from '../maps.js';
import type { BoundQuestion } from '../questions/question.js';
import { isRequiredRelation } from '../traits/trait.js';

/** What a question reads of a CI, and of those that its relations lead to. */
export interface Dependencies {
  readonly names: Set<string>;
  readonly links: Map<string, RelationPath & { readonly far: Dependencies }>;
}

/** Generators that follow relations, in a chain, could reach exponentially many. */
const linksMax = 256;

/** Undefined if any write may change the answer for any CI. */
export function dependenciesOf(lens: Lens, question: BoundQuestion): Dependencies | undefined {
  const finder = new Finder(lens);
  const root = nothing();
  const filter = filterOf(question.criteria);
  finder.filter(root, filter, false);
  for (const path of [...question.grouped, ...question.measured]) {
    if (!path) continue;
    let [node, holdsData] = [root, finder.impliesData(filter)];
    for (const step of path.steps) {
      [node, holdsData] = [finder.link(node, step), finder.impliesData(step.where)];
      finder.filter(node, step.where, false);
    }
    finder.field(node, path.field, holdsData);
  }
  return finder.isUnbounded ? undefined : root;
}

const nothing = (): Dependencies => ({ names: new Set(), links: new Map() });

/**
 * A generator runs only for a CI with a stored attribute, of any name. `holdsData` tells that the
 * result does not matter for any other CI, which spares following every name.
 */
class Finder {
  isUnbounded = false;
  private links = 0;
  private readonly visited = new Map<Dependencies, Set<number | 'all'>>();

  constructor(private readonly lens: Lens) {}

  impliesData(filter: Filter): boolean {
    const { lens } = this;
    const requiresStored = (id: string) =>
      lens.definitions
        .trait(id)
        ?.attributes.some(({ required, name }) => required && !lens.plan.byName.has(name));
    return (
      !lens.includes(configLayer) &&
      termsOf(filter).some((term) => term.kind === 'trait' && requiresStored(term.id))
    );
  }

  filter(node: Dependencies, filter: Filter, holdsData: boolean): void {
    switch (filter.kind) {
      case 'and':
      case 'or': {
        const implied = holdsData || this.impliesData(filter);
        return filter.of.forEach((each) => this.filter(node, each, implied));
      }
      case 'not':
        return this.filter(node, filter.of, holdsData);
      case 'trait': {
        const trait = this.lens.definitions.trait(filter.id);
        const implied = holdsData || this.impliesData(filter);
        for (const { name, required } of trait?.attributes ?? [])
          if (required) this.attribute(node, name, implied);
        return trait?.relations.filter(isRequiredRelation).forEach((each) => this.link(node, each));
      }
      case 'text':
        if (!filter.fields) return this.everyAttribute(node, Infinity);
        return filter.fields.forEach((field) => this.field(node, field, holdsData));
      case 'related':
        return this.filter(this.link(node, filter), filter.where, false);
      case 'relatedCount':
        return void this.link(node, filter);
      default:
        return this.field(node, filter.field, holdsData);
    }
  }

  /** In a question, the only field without a source is the CIID. */
  field(node: Dependencies, { source }: Field, holdsData: boolean): void {
    if (source) this.attribute(node, source.name, holdsData);
  }

  link(node: Dependencies, { direction, predicate }: RelationPath): Dependencies {
    return ensure(node.links, `${direction} ${predicate}`, () => {
      this.isUnbounded ||= ++this.links > linksMax;
      return { direction, predicate, far: nothing() };
    }).far;
  }

  private attribute(node: Dependencies, name: string, holdsData: boolean, before = Infinity): void {
    node.names.add(name);
    for (const { index, program } of this.lens.plan.byName.get(name) ?? []) {
      if (index >= before || this.isUnbounded) continue;
      if (!holdsData) this.everyStored(node);
      if (!this.isFirstVisit(node, index)) continue;
      const read = (at: Dependencies) => {
        if (program.reads === 'all') return this.everyAttribute(at, index);
        for (const input of program.reads) this.attribute(at, input, at === node, index);
      };
      read(node);
      for (const { direction, predicate } of program.follows) {
        if (predicate === undefined) this.isUnbounded = true;
        else read(this.link(node, { direction, predicate }));
      }
    }
  }

  private everyAttribute(node: Dependencies, before: number): void {
    this.everyStored(node);
    for (const name of this.lens.plan.byName.keys()) this.attribute(node, name, true, before);
  }

  private everyStored(node: Dependencies): void {
    if (!this.isFirstVisit(node, 'all')) return;
    const { layers, snapshot } = this.lens;
    for (const layer of layers)
      for (const name of snapshot.attributeNames(layer)) node.names.add(name);
  }

  private isFirstVisit(node: Dependencies, what: number | 'all'): boolean {
    const visited = ensure(this.visited, node, () => new Set<number | 'all'>());
    return visited.size < visited.add(what).size;
  }
}
