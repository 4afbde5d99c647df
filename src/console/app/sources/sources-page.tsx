import { href } from '../core/address.js';
import { largestPage, list, path } from '../core/api.js';
import { at, head, isPast, manages, model } from '../core/estate.js';
import { count } from '../core/format.js';
import { useLoad } from '../core/hooks.js';
import { mayWriteNow } from '../core/write-layer.js';
import { DataTable } from '../ui/data-table.js';
import { DialogButton } from '../ui/dialog-button.js';
import { Card, LayerTag, PageHead, Time } from '../ui/parts.js';
import { RemoveButton } from '../ui/remove-button.js';
import { Await, Empty } from '../ui/states.js';
import { type Run, Runs, UploadRun, summaryText } from './runs.js';
import { type Source, SourceDialog } from './source-dialog.js';

const mayRead = (layer: string) => model.value.layers.some(({ id }) => id === layer);

export function SourcesPage({ id }: { id: string }) {
  const loaded = useLoad(
    (signal) => list<Source>('sources', { at: at.value, limit: largestPage }, signal),
    at.value ?? head.value,
  );
  const sources = loaded.data?.items ?? [];
  const chosen = id ? sources.find((each) => each.id === id) : sources[0];
  return (
    <div class="page">
      <PageHead
        title="Sources"
        about="Each is a tool that reports what it finds, into a layer of its own."
      >
        {manages.value && !isPast.value && (
          <DialogButton label="New source…">
            {(close) => <SourceDialog taken={sources.map((each) => each.id)} onClose={close} />}
          </DialogButton>
        )}
      </PageHead>
      <Await of={loaded}>
        {() =>
          sources.length === 0 ? (
            <Empty title="There is no source yet">
              <code>strata ingest FILE</code> makes one for the output of Ansible, nmap and others.
            </Empty>
          ) : (
            <section class="card" aria-label="All sources">
              <DataTable headings={['Source', 'Format', 'Layer', 'Last run']}>
                {sources.map((source) => (
                  <SourceRow key={source.id} source={source} isChosen={source === chosen} />
                ))}
              </DataTable>
            </section>
          )
        }
      </Await>
      {chosen && <SourceCard key={chosen.id} source={chosen} />}
    </div>
  );
}

function SourceRow({ source, isChosen }: { source: Source; isChosen: boolean }) {
  const { id, format, layer } = source;
  const isReadable = mayRead(layer);
  const { data, problem } = useLoad(
    async (signal) =>
      isReadable
        ? list<Run>(path('sources', id, 'runs'), { at: at.value, limit: 1 }, signal)
        : undefined,
    [at.value ?? head.value, isReadable],
  );
  const [run] = data?.items ?? [];
  return (
    <tr class={isChosen ? 'chosen' : undefined}>
      <td>
        <a href={href(path('sources', id))} aria-current={isChosen || undefined}>
          {id}
        </a>
      </td>
      <td class="muted">{format}</td>
      <td>
        <LayerTag layer={layer} />
      </td>
      <td>
        {run ? (
          <div class="row wrap">
            <Time time={run.time} />
            <span class="muted">{summaryText(run.summary)}</span>
            {run.warnings.length > 0 && (
              <span class="badge warn">{count(run.warnings.length, 'warning')}</span>
            )}
          </div>
        ) : (
          <span class="muted">{problem?.message ?? (data && 'Never')}</span>
        )}
      </td>
    </tr>
  );
}

function SourceCard({ source }: { source: Source }) {
  const { id, layer } = source;
  const tools = (
    <>
      {mayWriteNow(layer) && <UploadRun source={id} />}
      {manages.value && !isPast.value && (
        <>
          <DialogButton label="Edit…">
            {(close) => <SourceDialog saved={source} onClose={close} />}
          </DialogButton>
          <RemoveButton subject={`the source ${id}`} route={path('sources', id)}>
            It takes no more runs. The layer {layer} keeps what it has reported.
          </RemoveButton>
        </>
      )}
    </>
  );
  return (
    <Card title={`Runs of ${id}`} tools={tools}>
      {mayRead(layer) ? <Runs source={id} /> : <Empty title={`You may not read ${layer}`} />}
    </Card>
  );
}
