import { params, setParams } from '../core/address.js';
import { Checkbox } from '../ui/inputs.js';

interface Choice {
  readonly id: string;
  readonly title: string;
}

const hidePrefix = 'hide.';

/** The ids of the columns that the URL leaves out. One that is added later shows. */
export const hiddenColumns = (): string[] =>
  Object.entries(params.value).flatMap(([name, text]) =>
    text && name.startsWith(hidePrefix) ? name.slice(hidePrefix.length) : [],
  );

export function ColumnChooser({ columns }: { columns: readonly Choice[] }) {
  const hidden = hiddenColumns();
  const shown = columns.filter(({ id }) => !hidden.includes(id));
  const show = (some: readonly Choice[], isShown: boolean) =>
    setParams(
      Object.fromEntries(some.map(({ id }) => [hidePrefix + id, isShown ? undefined : '1'])),
    );
  const closeOnEscape = (event: KeyboardEvent & { currentTarget: HTMLDetailsElement }) => {
    if (event.key !== 'Escape') return;
    event.currentTarget.open = false;
    event.currentTarget.querySelector('summary')?.focus();
  };
  return (
    <details class="column-chooser" onKeyDown={closeOnEscape}>
      <summary class="button">
        Columns{shown.length < columns.length && ` (${shown.length} of ${columns.length})`}
      </summary>
      <div class="choices">
        <div class="row">
          <button onClick={() => show(columns, true)}>All</button>
          <button onClick={() => (show(columns, true), show(columns.slice(1), false))}>
            Only the first
          </button>
        </div>
        {columns.map((column) => (
          <Checkbox
            label={column.title}
            checked={shown.includes(column)}
            onChange={(isShown) => (isShown || shown.length > 1) && show([column], isShown)}
          />
        ))}
      </div>
    </details>
  );
}
