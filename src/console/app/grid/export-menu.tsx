import { useState } from 'preact/hooks';
import { asProblem, path, send } from '../core/api.js';
import { Select } from '../ui/parts.js';
import { tell } from '../ui/toasts.js';
import type { Rows } from './rows.js';

const formats = {
  'CSV, with commas': { format: 'csv', delimiter: ',' },
  'CSV, with semicolons': { format: 'csv', delimiter: ';' },
  'Excel workbook': { format: 'xlsx' },
};

/** Exports every row that passes the filters, in the order and at the moment shown. */
export function ExportMenu({ rows }: { rows: Rows }) {
  const [isBusy, setBusy] = useState(false);
  const download = async (options: { format: string }) => {
    const { id } = rows.request;
    const { query, filters } = rows.call;
    const call = { query: { ...query, ...options }, body: { filters } };
    const response = await send('POST', path('grids', id, 'export'), call);
    const link = document.createElement('a');
    link.href = URL.createObjectURL(await response.blob());
    link.download = `${id.replace(/^trait:/, '')}.${options.format}`;
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
  };
  const start = (name: string) => {
    setBusy(true);
    download(formats[name as keyof typeof formats])
      .catch((error: unknown) => tell(asProblem(error).message))
      .finally(() => setBusy(false));
  };
  return (
    <Select
      label="Export"
      value=""
      options={[
        ['', isBusy ? 'Exporting…' : 'Export…'],
        ...Object.keys(formats).map((name) => [name, name] as const),
      ]}
      disabled={isBusy}
      onChange={start}
    />
  );
}
