import { useMemo, useState } from 'preact/hooks';
import { api, largestPage, list, path } from '../core/api.js';
import { model } from '../core/estate.js';
import { count, number } from '../core/format.js';
import { useAction, useLoad } from '../core/hooks.js';
import type { Receipt } from '../core/types.js';
import { Checkbox, TextInput } from '../ui/inputs.js';
import { Card } from '../ui/parts.js';
import { Await, ProblemNote, Warnings } from '../ui/states.js';
import { SetUp, showImported } from './set-up.js';

interface Source {
  readonly id: string;
  readonly format: string;
  readonly layer: string;
}

interface SourceProposal extends Pick<Receipt, 'warnings'> {
  readonly format: string;
  readonly found: readonly { trait: string; count: number; names: readonly string[] }[];
}

interface RunReceipt extends Receipt {
  readonly summary: {
    readonly created: number;
    readonly matched: number;
    readonly removed: number;
  };
}

export function DiscoveryPlan({ files, onDone }: { files: readonly File[]; onDone: () => void }) {
  const body = useMemo(() => {
    const form = new FormData();
    for (const file of files) form.append('files', file);
    return form;
  }, []);
  const loaded = useLoad(
    (signal) =>
      Promise.all([
        api<SourceProposal>('POST', 'sources/proposal', { body, signal }),
        list<Source>('sources', { limit: largestPage }, signal),
      ]),
    [],
  );
  return (
    <Await of={loaded}>
      {([proposal, { items }]) => (
        <Plan proposal={proposal} sources={items} body={body} onDone={onDone} />
      )}
    </Await>
  );
}

interface PlanProps {
  readonly proposal: SourceProposal;
  readonly sources: readonly Source[];
  readonly body: FormData;
  readonly onDone: () => void;
}

function Plan({ proposal, sources, body, onDone }: PlanProps) {
  const { format, found } = proposal;
  const [id, setId] = useState(sources.find((each) => each.format === format)?.id ?? format);
  const [isComplete, setComplete] = useState(false);
  const [setUp] = useState(() => new SetUp());
  const [layers] = useState(model.value.layers);
  const action = useAction();
  const known = sources.find((each) => each.id === id);
  const layer = known?.layer ?? id.replaceAll('-', '_');
  // A source replaces its layer, so a new one must not take over what somebody else has filled.
  const isTaken = known ? known.format !== format : layers.some((each) => each.id === layer);
  const route = path('sources', id, 'runs');
  const partial = known && !isComplete;
  const tried = useLoad(
    async (signal) =>
      known && !isTaken
        ? api<RunReceipt>('POST', route, { query: { partial, dryRun: true }, body, signal })
        : undefined,
    [known, partial],
  );
  const run = async () => {
    const message = `Import from ${format}`;
    const receipt = await setUp.run({ sources: known ? [] : [{ id, format }] }, message, () =>
      api<Receipt>('POST', route, { query: { partial, message }, body }),
    );
    const main = found.find(({ trait }) => trait === 'machine') ?? found[0];
    await showImported(receipt, layer, main?.trait ?? 'machine');
    onDone();
  };
  const total = found.reduce((sum, each) => sum + each.count, 0);
  const { summary } = tried.data ?? {};
  return (
    <Card
      title={`Found by ${format}`}
      tools={
        <label class="row muted">
          Call this source
          <TextInput label="Call this source" value={id} onInput={setId} />
        </label>
      }
    >
      <table class="facts">
        {found.map(({ trait, count, names }) => (
          <tr>
            <th scope="row">
              {number(count)} × {trait}
            </th>
            <td class="fact">
              {names.join(', ')}
              {count > names.length && names.length > 0 && ', …'}
            </td>
          </tr>
        ))}
      </table>
      <footer class="form-foot stack">
        {known && (
          <Checkbox
            label="This is all that the source knows: remove what it no longer reports"
            checked={isComplete}
            onChange={setComplete}
          />
        )}
        {isTaken && <p class="note bad">The name {id} is taken. Choose another.</p>}
        <Warnings of={tried.data ?? proposal} />
        <ProblemNote problem={action.problem ?? tried.problem} />
        <div class="row">
          <p class="grow" role="status">
            {summary
              ? `${count(summary.created, 'new machine')}, ${number(summary.matched)} known, ${number(summary.removed)} removed.`
              : 'A machine that is known already is recognised, and gets no second CI.'}
          </p>
          <button
            class="primary"
            disabled={!id || isTaken || total === 0 || tried.isLoading || action.isBusy}
            onClick={() => action.run(run)}
          >
            {action.isBusy ? 'Importing…' : `Import ${count(total, 'record')}`}
          </button>
        </div>
      </footer>
    </Card>
  );
}
