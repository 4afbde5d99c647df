import { api } from '../core/api.js';
import { isBuiltIn, model } from '../core/estate.js';
import { count } from '../core/format.js';
import { useLoad } from '../core/hooks.js';
import { type JsonObject, isList, isObject } from '../core/json.js';
import type { Receipt } from '../core/types.js';
import { Await, Warnings } from '../ui/states.js';

/** The body of `POST /attributes/migrate`. */
export interface Migration {
  readonly layers: readonly string[];
  readonly name: string;
  readonly to?: string;
  readonly type?: string;
  readonly isArray?: boolean;
}

const attributesOf = ({ attributes }: JsonObject) =>
  (isList(attributes) ? attributes.filter(isObject) : []).map(
    ({ identifier, name = identifier, type, isArray }) => ({
      identifier,
      name: typeof name === 'string' ? name : '',
      type: typeof type === 'string' ? type : undefined,
      isArray: isArray === true,
    }),
  );

/** What makes the values readable again of which the dry run of a trait's change warns. */
export function migrationsFor(saved: JsonObject, draft: JsonObject, { warnings }: Receipt) {
  const [before, after] = [attributesOf(saved), attributesOf(draft)];
  const layers = model.value.layers
    .filter(({ id, writable }) => writable && !isBuiltIn(id))
    .map(({ id }) => id);
  const isLost = (name: string) =>
    warnings.some((each) => each.code === 'trait.unreadable-values' && each.name === name);
  const isNew = ({ identifier }: (typeof after)[number]) =>
    !before.some((each) => each.identifier === identifier);
  return before.flatMap((was, place): Migration[] => {
    // One whose identifier was changed too still stands in its row.
    const is =
      after.find(({ identifier }) => identifier === was.identifier) ??
      after.find(({ name }) => name === was.name) ??
      after.find((each, at) => at === place && isNew(each));
    if (!is || !isLost(was.name)) return [];
    const change = {
      to: is.name === was.name ? undefined : is.name,
      type: is.type === was.type ? undefined : is.type,
      isArray: is.isArray === was.isArray ? undefined : is.isArray,
    };
    const isMended = Object.values(change).some((each) => each !== undefined);
    return isMended ? [{ layers, name: was.name, ...change }] : [];
  });
}

export const migrate = (body: Migration, query: { message?: string; dryRun?: boolean }) =>
  api<Receipt & { summary: { migrated: number } }>('POST', 'attributes/migrate', { query, body });

export function MigrationPreview({ trait, migration }: { trait: string; migration: Migration }) {
  const { name, to, type, isArray } = migration;
  const loaded = useLoad(() => migrate(migration, { dryRun: true }), migration);
  const steps = [
    to && `moved to ${to}`,
    type && `converted to ${type}`,
    isArray !== undefined && (isArray ? 'made arrays' : 'made single values'),
  ];
  return (
    <Await of={loaded}>
      {({ summary, warnings }) => (
        <>
          <p class="note warn" role="status">
            The trait could no longer read <strong>{name}</strong>. “Save and migrate” has{' '}
            {count(summary.migrated, 'stored value')} {steps.filter(Boolean).join(' and ')}.
          </p>
          {/* The dry run meets the trait as it is saved, which cannot read the new form yet. */}
          <Warnings of={{ warnings: warnings.filter((each) => each.trait !== trait) }} />
        </>
      )}
    </Await>
  );
}
