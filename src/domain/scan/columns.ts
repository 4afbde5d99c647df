import type { TraitAttribute } from '../definitions/types.js';
import type { Field } from '../filters/filter.js';
import type { Stage } from '../generators/plan.js';
import { valueOfRun } from '../generators/program.js';
import { configLayer } from '../ids.js';
import { stringifyJson } from '../json.js';
import type { Lens } from '../layers/lens.js';
import { ensure } from '../maps.js';
import { acceptedValue, acceptsAnyText } from '../traits/constraints.js';
import { unmasked } from '../values/compare.js';
import type { Entry, Value } from '../values/value.js';
import { Generated } from './generated.js';
import { Joined } from './joined.js';
import { Derived, RowByRow, type Source, Stored, Values, costOf } from './sources.js';
import { ValueTable, ValueTables } from './value-tables.js';
import { WholeColumns } from './whole-columns.js';

/** Past this, rows are quicker one by one. It also stops chains in which inputs would be read exponentially often. */
const costMax = 64;

const rules = new WeakMap<TraitAttribute, string>();
const programs = new WeakMap<object, number>();
let programCount = 0;

/** The same for attributes that accept the same values. */
const rulesOf = (attribute: TraitAttribute) =>
  ensure(rules, attribute, () =>
    stringifyJson({ ...attribute, identifier: '', name: '', required: true, id: true }),
  );

/** Makes the source of each attribute and field of a lens, once for a scan. */
export class Columns {
  readonly tables: ValueTables;
  readonly wholes?: WholeColumns;
  private readonly sources = new Map<string, Source>();
  private readonly fields = new Map<string | Field, Values>();

  constructor(readonly lens: Lens) {
    const { bulk } = lens.snapshot;
    this.tables = lens.tables ?? new ValueTables();
    this.wholes = bulk && new WholeColumns(lens, bulk);
  }

  field(field: Field): Values {
    const { source } = field;
    if (source) return this.accepted(source.name, source.attribute);
    return ensure(this.fields, field, () => new RowByRow(field.reader(this.lens)));
  }

  /** An attribute as a trait reads it. */
  accepted(name: string, attribute?: TraitAttribute): Values {
    const rule = attribute ? rulesOf(attribute) : '';
    return ensure(this.fields, `${rule}\0${name}`, () => {
      const source = this.attribute(name);
      const isText = source instanceof Generated && source.stage.program.type === 'text';
      if (source instanceof Values && (!attribute || (isText && acceptsAnyText(attribute))))
        return source;
      const [accept, takesText] = [acceptedValue(attribute), acceptsAnyText(attribute)];
      const derive = (entries: readonly (Entry | undefined)[]) => {
        const entry = entries[0];
        return takesText && typeof entry === 'string' ? entry : accept(unmasked(entry));
      };
      const table = this.tableOf(`accepted ${rule}`, [source]);
      return new Derived(table, [source], derive, this.wholes);
    });
  }

  /** A merged attribute, with its masks. With `stage`, as that generator sees it. */
  attribute(name: string, stage = this.lens.plan.stages.length): Source {
    const { plan } = this.lens;
    const stages = (plan.byName.get(name) ?? []).filter(({ index }) => index < stage);
    return ensure(this.sources, `${stages.length} ${name}`, () => {
      const parts = this.partsOf(name, stages);
      if (!parts) return new RowByRow(this.lens.reader(name, stage));
      if (parts.length === 1) return parts[0] as Source;
      return new Derived(this.tableOf('merged', parts), parts, firstEntry, this.wholes);
    });
  }

  /** Top first. A generator's result beats what its own layer stores. */
  private partsOf(name: string, stages: readonly Stage[]): Source[] | undefined {
    const { snapshot, layers } = this.lens;
    const { bulk } = snapshot;
    if (!bulk) return undefined;
    if (stages.length === 0) return [new Stored(name, bulk.column(layers, name), this.lens)];
    const parts: Source[] = [];
    let from = 0;
    const addStored = (until: number) => {
      const between = layers.slice(from, until).filter((layer) => snapshot.column(layer, name));
      if (between.length > 0) parts.push(new Stored(name, bulk.column(between, name), this.lens));
      from = until;
    };
    for (const stage of stages.toReversed()) {
      addStored(layers.indexOf(stage.layer));
      parts.push(ensure(this.sources, `stage ${stage.index}`, () => this.generated(stage)));
    }
    addStored(layers.length);
    return parts.length === 1 || costOf(parts) <= costMax ? parts : undefined;
  }

  private generated(stage: Stage): Source {
    const { lens } = this;
    const { reads, follows } = stage.program;
    const run = lens.runs.of(stage);
    const byRow = () => new RowByRow((row) => valueOfRun(run(row)));
    if (reads === 'all' || reads.size > costMax || lens.includes(configLayer)) return byRow();
    const names = [...reads];
    const inputs = names.map((name) => this.attribute(name, stage.index));
    if (costOf(inputs) > costMax) return byRow();
    const program = ensure(programs, stage.program, () => ++programCount);
    const tableOf = (kind: string) => this.tableOf(`${kind} ${program}`, inputs);
    if (follows.length === 0)
      return new Generated(tableOf('run'), inputs, names, lens, stage, this.wholes);
    if (follows.some(({ predicate }) => predicate === undefined)) return byRow();
    return new Joined(tableOf, inputs, names, this, stage);
  }

  private tableOf(kind: string, inputs: readonly Source[]): ValueTable {
    const keys = inputs.map(({ key }) => key);
    if (keys.includes(undefined)) return new ValueTable(inputs.length);
    return this.tables.of(`${kind}(${keys.join()})`, inputs.length, this.lens.snapshot.rowCount);
  }
}

const firstEntry = (entries: readonly (Entry | undefined)[]): Value | undefined =>
  unmasked(entries.find((entry) => entry !== undefined));
