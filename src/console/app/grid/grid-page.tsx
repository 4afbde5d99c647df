import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { setParams } from '../core/address.js';
import { chooseLayers, layerset, model } from '../core/estate.js';
import { count } from '../core/format.js';
import { randomUuid } from '../core/random.js';
import { writableLayers } from '../core/write-layer.js';
import { ColumnChooser } from '../find/column-chooser.js';
import { FilterInput } from '../find/filter-input.js';
import { SaveViewButton } from '../find/saved-views.js';
import { Icon } from '../ui/icon.js';
import { ParamInput } from '../ui/inputs.js';
import { PageHead, Select, plainOptions } from '../ui/parts.js';
import { Empty, Loading, ProblemNote } from '../ui/states.js';
import { Edits } from './edits.js';
import { ExportMenu } from './export-menu.js';
import { ImportButton } from './import-button.js';
import { bindKeys } from './keys.js';
import { SaveBar } from './save-bar.js';
import { SelectionMenu } from './selection-menu.js';
import type { Sheet } from './sheet.js';
import { StatusBar } from './status-bar.js';
import { SheetTable } from './table.js';
import { automaticPrefix, narrowing, useSheet } from './use-sheet.js';

export function GridPage({ id }: { id: string }) {
  const edits = Edits.of(id);
  const [table, setTable] = useState<SheetTable>();
  const { sheet, problem, retry } = useSheet(id, edits, table);
  const saved = model.value.grids.find((each) => each.id === id);
  const ownLayers = saved?.configuration.readLayerset;
  const isEditable = !!sheet?.edits && sheet.columns.some(({ editable }) => editable);
  const clearFilters = () =>
    setParams(Object.fromEntries([...narrowing(), ['page']].map(([name]) => [name, undefined])));
  return (
    <div class="page filled">
      <PageHead
        title={saved?.speakingName || id.replace(automaticPrefix, '')}
        about={[sheet && count(sheet.rows.total, 'row'), saved?.description]
          .filter(Boolean)
          .join(' · ')}
      >
        {ownLayers && ownLayers.join() !== layerset.value.join() && (
          <button title={ownLayers.join(', ')} onClick={() => chooseLayers(ownLayers)}>
            Use the grid’s own layers
          </button>
        )}
        {sheet && <ImportButton rows={sheet.rows} disabled={!isEditable || edits.count > 0} />}
        {sheet && <ColumnChooser columns={sheet.rows.allColumns} />}
        <SaveViewButton />
        {sheet && <ExportMenu rows={sheet.rows} />}
      </PageHead>
      <div class="row wrap">
        <ParamInput name="q" label="Search the rows" placeholder="Search the rows" />
        <FilterInput trait={saved?.configuration.trait ?? id.replace(automaticPrefix, '')} />
        {narrowing().length > 0 && <button onClick={clearFilters}>Clear filters</button>}
        {sheet && table && <EditTools sheet={sheet} table={table} disabled={!isEditable} />}
      </div>
      <ProblemNote problem={problem} retry={retry} />
      {!sheet && !problem && <Loading />}
      {sheet && (
        <div class={problem ? 'card sheet stale' : 'card sheet'}>
          <Table
            key={JSON.stringify(sheet.columns.map(({ id, title }) => [id, title]))}
            sheet={sheet}
            onBuilt={setTable}
          />
          {sheet.length === 0 && (
            <Empty title="No rows">
              {narrowing().length > 0
                ? 'No row passes the filters.'
                : `No CI has the trait ${sheet.rows.layout.grid.trait} in these layers at this moment.`}
            </Empty>
          )}
          <StatusBar sheet={sheet} area={table?.selection} />
        </div>
      )}
      <SaveBar id={id} edits={edits} />
    </div>
  );
}

function Table({ sheet, onBuilt }: { sheet: Sheet; onBuilt: (table?: SheetTable) => void }) {
  const element = useRef<HTMLDivElement>(null);
  const table = useRef<SheetTable | undefined>(undefined);
  useLayoutEffect(() => {
    if (!element.current) return;
    const built = (table.current = new SheetTable(element.current, sheet));
    const unbind = bindKeys(built);
    onBuilt(built);
    return () => {
      onBuilt(undefined);
      unbind();
      built.destroy();
    };
  }, []);
  useLayoutEffect(() => {
    table.current?.show(sheet);
    return sheet.edits?.watch(() => table.current?.show(sheet));
  }, [sheet]);
  return (
    <div class="table-frame">
      <div ref={element} />
    </div>
  );
}

function EditTools({
  sheet,
  table,
  disabled,
}: {
  sheet: Sheet;
  table: SheetTable;
  disabled: boolean;
}) {
  const { request, layout } = sheet.rows;
  const addRow = () => {
    sheet.apply([], [randomUuid()]);
    const firstEditable = sheet.columns.findIndex(({ editable }) => editable);
    table.moveTo(sheet.newRows.length - 1, firstEditable);
  };
  return (
    <>
      <button disabled={disabled} onClick={addRow}>
        <Icon name="plus" /> New row
      </button>
      <SelectionMenu table={table} disabled={disabled} />
      {layout.grid.writeLayer && (
        <label class="row muted">
          Edits go to
          <Select
            label="Write layer"
            value={layout.grid.writeLayer}
            options={plainOptions(writableLayers())}
            disabled={!request.id.startsWith(automaticPrefix) || !!sheet.edits?.state.value.basis}
            onChange={(write) => setParams({ write })}
          />
        </label>
      )}
    </>
  );
}
