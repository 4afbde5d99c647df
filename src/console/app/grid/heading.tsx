import { params, setParams } from '../core/address.js';
import { Icon } from '../ui/icon.js';
import { ParamInput } from '../ui/inputs.js';
import type { Column } from './rows.js';

export const filterPrefix = 'where.';

/** Keeps Tabulator from taking a key or a click as its own. */
const keep = (event: Event) => event.stopPropagation();

/** The URL has the order as `asc=COLUMN` or `desc=COLUMN`. */
export function Heading({ column }: { column: Column }) {
  const { id, title, sortable, filterable, required, valueType } = column;
  const { asc, desc } = params.value;
  const cycle = () =>
    setParams({
      asc: asc !== id && desc !== id ? id : undefined,
      desc: asc === id ? id : undefined,
      page: undefined,
    });
  const isNumeric = valueType === 'integer' || valueType === 'double';
  return (
    <div class="heading" onKeyDown={keep} onMouseDown={keep} onClick={keep}>
      <button disabled={!sortable} title={sortable ? `Sort by ${title}` : title} onClick={cycle}>
        <span class="clipped">{title}</span>
        {required && <abbr title="Required">*</abbr>}
        {(asc === id || desc === id) && <Icon name={asc === id ? 'up' : 'down'} />}
      </button>
      {filterable && (
        <ParamInput
          name={filterPrefix + id}
          label={`Filter ${title}`}
          placeholder={isNumeric ? '>= 8' : 'Filter'}
        />
      )}
    </div>
  );
}
