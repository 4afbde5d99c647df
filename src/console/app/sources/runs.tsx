import { useRef, useState } from 'preact/hooks';
import { href } from '../core/address.js';
import { list, path } from '../core/api.js';
import { at, head } from '../core/estate.js';
import { count, number } from '../core/format.js';
import { useLoad } from '../core/hooks.js';
import type { Receipt } from '../core/types.js';
import { DataTable } from '../ui/data-table.js';
import { Icon } from '../ui/icon.js';
import { Checkbox } from '../ui/inputs.js';
import { More, Time } from '../ui/parts.js';
import { Await, Empty } from '../ui/states.js';
import { WriteDialog } from '../ui/write-dialog.js';

type Summary = Readonly<Record<'created' | 'matched' | 'removed' | 'skipped', number>>;

export interface Run extends Pick<Receipt, 'position' | 'warnings'> {
  readonly time: string;
  readonly actor: string;
  readonly summary: Summary;
}

export const summaryText = (summary: Summary): string =>
  (['created', 'matched', 'removed', 'skipped'] as const)
    .filter((outcome) => summary[outcome] > 0)
    .map((outcome) => `${number(summary[outcome])} ${outcome}`)
    .join(', ') || 'No machines';

export function Runs({ source }: { source: string }) {
  const [limit, setLimit] = useState(25);
  const loaded = useLoad(
    (signal) => list<Run>(path('sources', source, 'runs'), { at: at.value, limit }, signal),
    [at.value ?? head.value, limit],
  );
  return (
    <Await of={loaded}>
      {({ items, total }) =>
        total === 0 ? (
          <Empty title="It has not run yet">
            Its tool posts to <code>/api/v1/sources/{source}/runs</code>.
          </Empty>
        ) : (
          <>
            <DataTable headings={['Run', 'By', 'Outcome']}>
              {items.map((run, index) => (
                <RunRow key={run.position} run={run} isLatest={index === 0} />
              ))}
            </DataTable>
            <More shown={items.length} total={total} onMore={setLimit} />
          </>
        )
      }
    </Await>
  );
}

function RunRow({ run, isLatest }: { run: Run; isLatest: boolean }) {
  const { position, time, actor, summary, warnings } = run;
  return (
    <tr>
      <td class="tight">
        <a href={href(`activity/${position}`, { everything: true })}>
          <Time time={time} />
        </a>
      </td>
      <td class="tight muted">{actor}</td>
      <td>
        {summaryText(summary)}
        {warnings.length > 0 && (
          <details class="note warn run-warnings" open={isLatest}>
            <summary>{count(warnings.length, 'warning')}</summary>
            <ul>
              {warnings.map(({ message }) => (
                <li>{message}</li>
              ))}
            </ul>
          </details>
        )}
      </td>
    </tr>
  );
}

export function UploadRun({ source }: { source: string }) {
  const input = useRef<HTMLInputElement>(null);
  const [form, setForm] = useState<FormData>();
  const [force, setForce] = useState(false);
  const take = (picker: HTMLInputElement) => {
    const files = new FormData();
    for (const file of picker.files ?? []) files.append('files', file);
    setForm(files.has('files') ? files : undefined);
    setForce(false);
    // So that the same file can be chosen again.
    picker.value = '';
  };
  return (
    <>
      <button onClick={() => input.current?.click()}>
        <Icon name="upload" /> Upload a run…
      </button>
      <input ref={input} type="file" multiple hidden onChange={(e) => take(e.currentTarget)} />
      {form && (
        <WriteDialog<Receipt & Pick<Run, 'summary'>>
          title={`A run of ${source}`}
          verb="Run"
          route={path('sources', source, 'runs')}
          query={{ force: force || undefined }}
          body={form}
          preview={({ summary, changes }) => (
            <p>
              <strong>{summaryText(summary)}</strong>, in {count(changes, 'change')}.
            </p>
          )}
          onClose={() => setForm(undefined)}
        >
          <Checkbox
            label="Remove what these files omit, however much that is"
            checked={force}
            onChange={setForce}
          />
        </WriteDialog>
      )}
    </>
  );
}
