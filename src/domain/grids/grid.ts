import type { Actor } from '../actor.js';
import type { Definitions } from '../definitions/definitions.js';
import type { GridColumnDefinition, GridConfiguration } from '../definitions/grid.js';
import { mayReadDefinition } from '../definitions/kinds.js';
import type { RelationPath } from '../filters/filter.js';
import { configLayer, nameAttribute } from '../ids.js';
import type { Lens } from '../layers/lens.js';
import { Refusal, Violations, badRequest, quote } from '../refusal.js';
import { suggest } from '../suggest.js';
import type { Trait } from '../traits/trait.js';
import type { Work } from '../work.js';
import type { Draft } from '../writes/draft.js';
import { type Access, type Column, columnOf, linkColumn } from './columns.js';
import { type ColumnContext, ciidSource, pathOf } from './sources.js';

const automaticPrefix = 'trait:';

/** What a request may put in place of a saved grid's settings, and must give an automatic one. */
export interface Overrides {
  readonly layers?: readonly string[];
  readonly writeLayer?: string;
  readonly createRelated?: boolean;
}

/** A grid before it has a lens. Without a configuration it is the trait's automatic grid. */
export interface GridPlan extends Overrides {
  readonly id: string;
  readonly traitId: string;
  readonly configuration?: GridConfiguration;
  readonly hasOwnLayers: boolean;
}

/** The first of `sources` that has the grid gives it. */
export function planGrid(
  actor: Actor,
  id: string,
  { layers, writeLayer }: Overrides,
  ...sources: readonly Definitions[]
): GridPlan {
  if (id.startsWith(automaticPrefix)) {
    return {
      id,
      traitId: id.slice(automaticPrefix.length),
      layers,
      writeLayer,
      hasOwnLayers: false,
    };
  }
  const saved = sources.map((each) => each.get('grid', id)).find((each) => each !== undefined);
  if (!saved) {
    const known = sources
      .flatMap((each) => [...each.all('grid')])
      .filter((each) => mayReadDefinition(actor, 'grid', ...each))
      .map(([each]) => each);
    const advice = sources.some((each) => each.traitSource(id))
      ? `The automatic grid of that trait is ${quote(automaticPrefix + id)}.`
      : suggest(id, new Set(known));
    throw new Refusal('not-found', 'grid.unknown', `There is no grid ${quote(id)}. ${advice}`);
  }
  const { configuration } = saved;
  // Other layers in the request do not open a grid that the caller may not read.
  if (!actor.manages) for (const layer of configuration.readLayerset) actor.requireRead(layer);
  return {
    id,
    traitId: configuration.trait,
    configuration,
    layers: layers ?? configuration.readLayerset,
    writeLayer: configuration.writeLayer && (writeLayer ?? configuration.writeLayer),
    hasOwnLayers: layers === undefined,
  };
}

export function* gridForWrite(draft: Draft, id: string, overrides: Overrides): Work<Grid> {
  const { writeLayer, layers } = overrides;
  const plan = planGrid(draft.actor, id, overrides, draft.definitions);
  if (!plan.layers || (!plan.configuration && !writeLayer)) {
    const message = 'An automatic grid takes "layers" and "writeLayer" in the query.';
    throw badRequest(layers ? 'writeLayer' : 'layers', message);
  }
  const lens = yield* draft.lens(plan.layers);
  const trait = lens.definitions.requireTrait(plan.traitId);
  return new Grid(plan, draft.actor, lens, trait, overrides.createRelated);
}

/** A grid as one caller sees it through one lens. */
export class Grid implements ColumnContext {
  readonly hierarchy?: RelationPath;
  /** Without the CIID column. */
  readonly columns: readonly Column[];

  constructor(
    readonly plan: GridPlan,
    readonly actor: Actor,
    readonly lens: Lens,
    readonly trait: Trait,
    readonly createsRelated = false,
  ) {
    const { hierarchy, columns = automaticColumns(trait) } = plan.configuration ?? {};
    this.hierarchy = hierarchy === undefined ? undefined : pathOf(hierarchy);
    this.columns = compileEach(columns, 'configuration.columns', (definition) =>
      columnOf(this, definition, this.accessTo(definition.writeLayer ?? plan.writeLayer)),
    );
  }

  /** The columns of a request that names none. */
  get shownColumns(): readonly Column[] {
    const showsId = this.plan.configuration?.showCIIDColumn;
    const hasKey = (key: string) => this.columns.some((column) => column.key === key);
    const key = hasKey('id') || this.lens.knows('id') ? 'ciid' : 'id';
    return showsId && !hasKey(key) ? [ciidColumn(key), ...this.columns] : this.columns;
  }

  /** A column of the grid by its id, or by a key that only it has. */
  find(name: string): Column | undefined {
    const byId = this.columns.find(({ id }) => id === name);
    if (byId) return byId;
    const [byKey, rival] = this.columns.filter(({ key }) => key === name);
    return rival ? undefined : byKey;
  }

  /** The same for a write, which may also name a relation of the trait. */
  findWritten(name: string): Column | undefined {
    const column = this.find(name) ?? linkColumn(this, name, {});
    if (!column?.link || this.columns.includes(column)) return column;
    // What the grid says of a column that shows the relation holds for this one too.
    const shown = this.columns.filter(({ link }) => link?.relation === column.link?.relation);
    const { writeLayer, reason } =
      shown.find((each) => each.writeLayer !== undefined) ??
      shown[0] ??
      this.accessTo(this.plan.writeLayer);
    return { ...column, writeLayer, reason };
  }

  /** Columns that a request asks for. Those that the grid has keep its settings. */
  requested(definitions: readonly GridColumnDefinition[] | undefined): readonly Column[] {
    if (!definitions?.length) return this.shownColumns;
    return compileEach(definitions, 'columns', (definition) => {
      const { key = '', type, locale, config } = definition;
      // A key alone names a saved column, but never picks a locale of an attribute.
      const found = this.find(key);
      const named =
        found?.source && found.definition.locale && found.id !== key ? undefined : found;
      const saysMore = locale ?? Object.keys(config ?? {})[0];
      if (named && !saysMore && (type === undefined || type === named.definition.type))
        return named;
      const column = columnOf(this, definition, { reason: 'The grid does not have this column.' });
      const saved = this.columns.find(({ id }) => id === column.id);
      return saved?.source && column.source ? saved : column;
    });
  }

  private accessTo(writeLayer: string | undefined): Access {
    if (writeLayer === undefined) return { reason: 'The grid has no write layer.' };
    if (writeLayer === '' || writeLayer === configLayer)
      return { reason: 'The column is read-only.' };
    if (this.plan.hasOwnLayers || this.lens.includes(writeLayer)) return { writeLayer };
    return { reason: `The write layer ${quote(writeLayer)} is not among the layers shown.` };
  }
}

export const ciidColumn = (key: string): Column => ({
  id: key,
  key,
  definition: { type: 'system.id', columnDescription: 'CIID' },
  source: ciidSource,
  reason: 'A CIID never changes.',
});

function compileEach(
  definitions: readonly GridColumnDefinition[],
  path: string,
  compile: (definition: GridColumnDefinition) => Column,
): Column[] {
  const violations = new Violations();
  const columns = definitions.flatMap(
    (definition, index) => violations.attempt(`${path}[${index}]`, () => compile(definition)) ?? [],
  );
  violations.refuseIfAny();
  return columns;
}

/** The trait's attributes, its data ID first, and the name of the CI behind each relation that leads to one. */
function automaticColumns({ attributes, relations, dataId }: Trait): GridColumnDefinition[] {
  const columns = [
    ...[...dataId, ...attributes].map(({ name, identifier }) => ({
      key: name,
      columnDescription: identifier,
    })),
    ...relations
      .filter(({ max }) => max === 1)
      .map(({ direction, predicate, identifier }) => ({
        key: `${direction === 'out' ? '>' : '<'}${predicate}:${nameAttribute}`,
        columnDescription: identifier,
      })),
  ];
  return [...new Map(columns.map((column) => [column.key, column])).values()];
}
