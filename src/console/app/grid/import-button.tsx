import { useRef, useState } from 'preact/hooks';
import { path } from '../core/api.js';
import { number } from '../core/format.js';
import { useSettled } from '../core/hooks.js';
import type { Json } from '../core/json.js';
import { useNames } from '../core/names.js';
import type { Receipt } from '../core/types.js';
import { Icon } from '../ui/icon.js';
import { TextInput } from '../ui/inputs.js';
import { Change, More } from '../ui/parts.js';
import { WriteDialog } from '../ui/write-dialog.js';
import type { Rows } from './rows.js';

interface ChangedRow {
  readonly change: string;
  readonly ciid: string;
  readonly row: number;
  readonly cells: Readonly<Record<string, { readonly before: Json; readonly after: Json }>>;
}

const previewedRows = 200;

export type ReadingOptions = Readonly<Record<string, string | undefined>>;

export interface ImportReceipt extends Receipt {
  readonly summary: {
    readonly created: number;
    readonly updated: number;
    readonly unchanged: number;
  };
  readonly cis?: readonly ChangedRow[];
}

/** Each is a parameter, its label and an example. They settle what a file leaves ambiguous. */
const readingOptions = [
  ['ignore', 'Columns to ignore', 'notes,price'],
  ['delimiter', 'Delimiter', 'semicolon'],
  ['encoding', 'Encoding', 'windows-1250'],
  ['decimal', 'Decimal mark', ','],
  ['dateFormat', 'Date format', 'dmy'],
  ['timeZone', 'Time zone', 'Europe/Berlin'],
  ['headerRow', 'Header row', '1'],
  ['sheet', 'Sheet', 'Its name or number'],
] as const;

export function ImportButton({ rows, disabled }: { rows: Rows; disabled: boolean }) {
  const input = useRef<HTMLInputElement>(null);
  const [file, setFile] = useState<File>();
  const choose = (element: HTMLInputElement) => {
    setFile(element.files?.[0]);
    // Or choosing the same file again, once it is mended, would not count as a change.
    element.value = '';
  };
  return (
    <>
      <button disabled={disabled} onClick={() => input.current?.click()}>
        <Icon name="upload" /> Import…
      </button>
      <input
        ref={input}
        type="file"
        hidden
        accept=".csv,.tsv,.txt,.xlsx"
        aria-label="File to import"
        onChange={(event) => choose(event.currentTarget)}
      />
      {file && <ImportDialog rows={rows} file={file} onClose={() => setFile(undefined)} />}
    </>
  );
}

function ImportDialog({ rows, file, onClose }: { rows: Rows; file: File; onClose: () => void }) {
  const { id, lens } = rows.request;
  const [options, setOptions] = useState<ReadingOptions>({});
  const settled = useSettled(options, 400);
  return (
    <WriteDialog<ImportReceipt>
      title={`Import ${file.name}`}
      verb="Import"
      route={path('grids', id, 'import')}
      query={{ ...settled, layers: lens.layers, writeLayer: lens.writeLayer }}
      body={file}
      isHeld={settled !== options}
      onClose={onClose}
      preview={(receipt) => <ImportPreview {...receipt} />}
    >
      <ReadingFields options={options} onChange={setOptions} />
    </WriteDialog>
  );
}

export function ReadingFields(props: {
  options: ReadingOptions;
  onChange: (options: ReadingOptions) => void;
}) {
  const { options, onChange } = props;
  return (
    <details>
      <summary>Options for reading the file</summary>
      <div class="fields">
        {readingOptions.map(([name, label, example]) => (
          <label class="field">
            {label}
            <TextInput
              label={label}
              placeholder={example}
              value={options[name] ?? ''}
              onInput={(text) => onChange({ ...options, [name]: text || undefined })}
            />
          </label>
        ))}
      </div>
    </details>
  );
}

export function ImportPreview({
  summary: { created, updated, unchanged },
  cis = [],
}: ImportReceipt) {
  const shown = cis.slice(0, previewedRows);
  const names = useNames(shown.map(({ ciid }) => ciid));
  return (
    <section class="card" aria-label="Preview">
      <header>
        <h2>Preview</h2>
        <div class="row">
          <span class="badge good">{number(created)} new</span>
          <span class="badge warn">{number(updated)} updated</span>
          <span class="badge">{number(unchanged)} unchanged</span>
        </div>
      </header>
      <table>
        {shown.map(({ change, ciid, row, cells }) => (
          <tr>
            <th scope="row">Row {row}</th>
            <td class="tight">
              {change === 'created' ? <span class="badge good">new</span> : names.get(ciid)}
            </td>
            <td>
              <dl>
                {Object.entries(cells).map(([column, sides]) => (
                  <>
                    <dt>{column}</dt>
                    <dd>
                      <Change {...sides} />
                    </dd>
                  </>
                ))}
              </dl>
            </td>
          </tr>
        ))}
      </table>
      <More shown={shown.length} total={created + updated} />
    </section>
  );
}
