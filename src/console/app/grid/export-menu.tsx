import { useState } from 'preact/hooks';
import { asProblem, path, send } from '../core/api.js';
import { download } from '../core/download.js';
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
  const fetchFile = async (options: { format: string }) => {
    const { id } = rows.request;
    const { query, ...body } = rows.call;
    const call = { query: { ...query, ...options }, body };
    const response = await send('POST', path('grids', id, 'export'), call);
    download(`${id.replace(/^trait:/, '')}.${options.format}`, await response.blob());
  };
  const start = (name: string) => {
    setBusy(true);
    fetchFile(formats[name as keyof typeof formats])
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
