import type { TraitAttribute } from '../definitions/types.js';
import { entitiesOf } from '../entities/entities.js';
import { Columns } from '../scan/columns.js';
import { type Rows, distinctRows, oneByOne } from '../scan/rows.js';
import { Stored } from '../scan/sources.js';
import type { Row } from '../snapshot/snapshot.js';
import { acceptsAnyText } from '../traits/constraints.js';
import { type Trait, isRequiredRelation } from '../traits/trait.js';
import { unreadableValues, whyUnreadable } from '../traits/unreadable.js';
import type { Value } from '../values/value.js';
import type { Work } from '../work.js';
import { type Scope, narrowed } from './scope.js';
import type { Check } from './tally.js';

export interface InvalidValue {
  readonly row: Row;
  readonly trait: string;
  readonly identifier: string;
  readonly name: string;
  readonly value: Value;
  readonly reason: string;
}

/** A required attribute with one allowed value says which CIs the trait is for. */
const selects = ({ required, oneOf }: TraitAttribute) => required && oneOf?.length === 1;

/** Finds the values that a trait cannot read, of its entities and of the CIs that only such values keep from being one. */
export class InvalidValues implements Check<InvalidValue> {
  /** Those that any CI of the layerset may have. */
  private readonly possible: readonly Trait[];
  private readonly checked: readonly Trait[];

  constructor(private readonly scope: Scope) {
    const { lens, trait } = scope;
    this.possible = lens.definitions
      .traits()
      .filter(({ attributes }) =>
        attributes.every((each) => !each.required || lens.knows(each.name)),
      );
    this.checked = trait ? [trait] : this.possible;
  }

  *count(among: Rows, counts: Int32Array): Work<void> {
    const { lens } = this.scope;
    const columns = new Columns(lens);
    const suspects: Row[] = [];
    for (const { attributes } of this.checked) {
      let rows = among;
      for (const attribute of attributes.filter(({ required }) => required)) {
        const source = columns.attribute(attribute.name);
        rows = narrowed(rows, source);
        const codes = yield* source.codes(rows);
        rows = rows.filter((_, place) => codes[place] !== 0);
      }
      for (const attribute of attributes) {
        if (!selects(attribute) && lens.knows(attribute.name))
          yield* findUnreadable(columns, attribute, rows, suspects);
      }
    }
    const rows = distinctRows(Int32Array.from(suspects), lens.snapshot.rowCount);
    yield* oneByOne(rows.length, (place) => {
      counts[rows[place] as Row] = this.of(rows[place] as Row).length;
    });
  }

  of(row: Row): InvalidValue[] {
    const { lens } = this.scope;
    const found = this.checked
      .filter((trait) => this.isMeantFor(trait, row))
      .flatMap((trait) => unreadableValues(lens, trait, row).map((each) => ({ trait, ...each })));
    const isInherited = ({ trait, identifier, reason }: (typeof found)[number]) =>
      found.some(
        (other) =>
          trait.ancestors.includes(other.trait.id) &&
          other.identifier === identifier &&
          other.reason === reason,
      );
    return found
      .filter((each) => !isInherited(each))
      .map(({ trait, identifier, reason }) => {
        const { name } = trait.attributes.find(
          (each) => each.identifier === identifier,
        ) as TraitAttribute;
        const value = lens.reader(name)(row) as Value;
        return { row, trait: trait.id, identifier, name, value, reason };
      });
  }

  /** Traits are duck types, so to fail one is no fault where the value makes the CI something else. */
  private isMeantFor(trait: Trait, row: Row): boolean {
    const { lens } = this.scope;
    const entities = entitiesOf(lens, trait);
    const isReadElsewhere = (name: string) =>
      this.possible.some((other) => {
        const attribute = other.attributes.find((each) => each.name === name);
        const theirs = attribute && entitiesOf(lens, other);
        return attribute && theirs?.has(row) && theirs.reader(attribute)(row) !== undefined;
      });
    const isMet = (attribute: TraitAttribute) => {
      const value = lens.reader(attribute.name)(row);
      if (value === undefined) return false;
      if (!whyUnreadable(attribute, value)) return true;
      return !selects(attribute) && !isReadElsewhere(attribute.name);
    };
    return (
      trait.attributes.every((each) => !each.required || isMet(each)) &&
      trait.relations.every(
        (each) => !isRequiredRelation(each) || !entities.relationFailure(row, each),
      )
    );
  }
}

/** Beyond so many, values hardly repeat, and remembering the verdicts would cost more than it saves. */
const verdictsKept = 4096;

function* findUnreadable(
  columns: Columns,
  attribute: TraitAttribute,
  among: Rows,
  found: Row[],
): Work<void> {
  const source = columns.attribute(attribute.name);
  const rows = narrowed(among, source);
  const codes = yield* source.codes(rows);
  const passesFrom =
    source instanceof Stored && acceptsAnyText(attribute) ? source.column.firstText : Infinity;
  const verdicts = new Map<number, boolean>();
  yield* oneByOne(rows.length, (place) => {
    const code = codes[place] as number;
    if (code === 0 || code >= passesFrom) return;
    let fails = verdicts.get(code);
    if (fails === undefined) {
      fails = whyUnreadable(attribute, source.entry(code)) !== undefined;
      if (verdicts.size < verdictsKept) verdicts.set(code, fails);
    }
    if (fails) found.push(rows[place] as Row);
  });
}
