import { useRef, useState } from 'preact/hooks';
import { api } from '../core/api.js';
import { count, number } from '../core/format.js';
import { useAction, useLoad, useSettled } from '../core/hooks.js';
import type { Receipt } from '../core/types.js';
import {
  type ImportReceipt,
  ImportPreview,
  type ReadingOptions,
  ReadingFields,
} from '../grid/import-button.js';
import { TextInput } from '../ui/inputs.js';
import { Card } from '../ui/parts.js';
import { Await, Loading, ProblemNote, Warnings } from '../ui/states.js';
import { ColumnTable } from './column-table.js';
import { type Corrections, type Proposal, isDeclared, queryOf, traitsOf } from './proposal.js';
import { SetUp, showImported } from './set-up.js';

export function TablePlan({ file, onDone }: { file: File; onDone: () => void }) {
  const [trait, setTrait] = useState<string>();
  const [corrections, setCorrections] = useState<Corrections>(new Map());
  const [reading, setReading] = useState<ReadingOptions>({});
  const [setUp] = useState(() => new SetUp());
  const action = useAction();
  const id = trait?.trim().toLowerCase().replace(/\s+/g, '_') || undefined;
  const query = { ...reading, ...queryOf(corrections), trait: id, name: file.name };
  const settled = useSettled(JSON.stringify(query));
  const loaded = useLoad(
    (signal) => api<Proposal>('POST', 'import/table/proposal', { query, body: file, signal }),
    settled,
  );
  // A correction may be refused, and the form must stay so that it can be taken back.
  const last = useRef(loaded.data);
  const proposal = (last.current = loaded.data ?? last.current);
  const isCurrent = !loaded.isLoading && !loaded.problem && settled === JSON.stringify(query);
  const readingFields = <ReadingFields options={reading} onChange={setReading} />;
  if (!proposal)
    return loaded.problem ? (
      <div class="card padded stack">
        <ProblemNote problem={loaded.problem} retry={loaded.retry} />
        {readingFields}
      </div>
    ) : (
      <Loading />
    );

  const { parameters, table, notes, columns } = proposal.import;
  const isModelled =
    proposal.layers.length === 0 &&
    columns.every((each) => each.use === 'ignored' || isDeclared(each, parameters.trait));
  const run = async () => {
    const message = `Import ${file.name}`;
    const definitions = { layers: proposal.layers, traits: traitsOf(proposal, corrections) };
    const receipt = await setUp.run(definitions, message, () =>
      api<Receipt>('POST', 'import/table', { query: { ...parameters, message }, body: file }),
    );
    await showImported(receipt, parameters.writeLayer, parameters.trait);
    onDone();
  };
  return (
    <>
      <Card
        title="Check the columns"
        tools={
          <label class="row muted">
            Each row is a
            <TextInput label="Each row is a" value={trait ?? parameters.trait} onInput={setTrait} />
          </label>
        }
      >
        <ColumnTable plan={proposal.import} corrections={corrections} onChange={setCorrections} />
        <footer class="form-foot stack">
          {readingFields}
          <ProblemNote problem={loaded.problem} retry={loaded.retry} />
          {notes.map((note) => (
            <p class="note warn">{note}</p>
          ))}
          <ProblemNote problem={action.problem} />
          <div class="row">
            <p class="grow" role="status">
              {outcomeOf(proposal)}
            </p>
            <button
              class="primary"
              disabled={!isCurrent || action.isBusy}
              onClick={() => action.run(run)}
            >
              {action.isBusy ? 'Importing…' : `Import ${count(table.rows, 'row')}`}
            </button>
          </div>
        </footer>
      </Card>
      {isModelled && <DryRun file={file} proposal={proposal} />}
    </>
  );
}

function outcomeOf({ import: { parameters, table, columns } }: Proposal): string {
  const links = columns.flatMap(({ header, link }) =>
    link
      ? `${header} links to ${link.trait}: ${number(link.missing)} new, ${number(link.matched)} known.`
      : [],
  );
  const again = parameters.key ? 'Importing a row again updates it.' : '';
  return [`${count(table.rows, 'row')} of ${parameters.trait}.`, ...links, again].join(' ');
}

/** Only a model that is saved already can be tried. */
function DryRun({ file, proposal }: { file: File; proposal: Proposal }) {
  const query = { ...proposal.import.parameters, dryRun: true };
  const loaded = useLoad(
    (signal) => api<ImportReceipt>('POST', 'import/table', { query, body: file, signal }),
    query,
  );
  return (
    <Await of={loaded}>
      {(receipt) => (
        <>
          <Warnings of={receipt} />
          <ImportPreview {...receipt} />
        </>
      )}
    </Await>
  );
}
