import { useState } from 'preact/hooks';
import { api, asProblem, path } from '../core/api.js';
import { isPast, layerset } from '../core/estate.js';
import { count, valueText } from '../core/format.js';
import { useAction } from '../core/hooks.js';
import type { Receipt, Violation } from '../core/types.js';
import { IconButton } from '../ui/icon.js';
import { MessageInput, submitting } from '../ui/inputs.js';
import { Labelled } from '../ui/states.js';
import { tellWritten } from '../ui/toasts.js';
import type { Edits, Sent } from './edits.js';

export function SaveBar({ id, edits }: { id: string; edits: Edits }) {
  if (!edits.state.value.basis) return null;
  if (!isPast.value) return <SaveForm id={id} edits={edits} />;
  return (
    <p class="note warn">Return to the present to see {count(edits.count, 'unsaved edit')}.</p>
  );
}

const inPlainWords = (violation: Violation): Violation => {
  if (violation.current === undefined) return violation;
  const now = violation.current === null ? 'unset it' : `set it to ${valueText(violation.current)}`;
  return { ...violation, message: `Somebody else has ${now} meanwhile.` };
};

function SaveForm({ id, edits }: { id: string; edits: Edits }) {
  const [message, setMessage] = useState('');
  const { problem, isBusy, run } = useAction();
  const isConflict = problem?.code === 'grid.cell-changed';

  const send = async (sent: Sent) => {
    const { cells, ...call } = sent;
    try {
      const receipt = await api<Receipt>('PATCH', path('grids', id, 'rows'), call);
      edits.unanswered = undefined;
      tellWritten(receipt);
      edits.forget(cells, receipt.position);
    } catch (error) {
      const { isUnknownOutcome, errors } = asProblem(error);
      edits.unanswered = isUnknownOutcome ? sent : undefined;
      edits.refuse(errors.map(inPlainWords));
      throw error;
    }
  };
  const save = async (position?: number) => {
    // Or what was typed since would meet the user's own first edits as somebody else's.
    if (edits.unanswered) await send(edits.unanswered);
    const { basis, cells } = edits.state.value;
    if (cells.size === 0) return;
    const query = {
      layers: layerset.value,
      writeLayer: basis?.writeLayer,
      message: message || undefined,
    };
    const body = { position: position ?? basis?.position, rows: edits.rows() };
    await send({ query, body, cells });
  };
  const [first, ...others] = problem?.errors.map(inPlainWords) ?? [];
  return (
    <form class="card save-bar stack" onSubmit={submitting(() => run(save))}>
      {problem && (
        <p class="error" role="alert">
          {!problem.isUnknownOutcome && 'Nothing was saved. '}
          {first?.column && `${first.column}: `}
          <Labelled text={first?.message ?? problem.message} />
          {others.length > 0 &&
            ` The grid marks this and ${count(others.length, 'other problem')}.`}
        </p>
      )}
      <div class="row">
        <strong>{count(edits.count, 'unsaved edit')}</strong>
        {edits.typos > 0 && <span class="error">Mend {count(edits.typos, 'red cell')} first</span>}
        <IconButton icon="undo" label="Undo the last edit" onClick={() => edits.undo()} />
        <MessageInput value={message} onInput={setMessage} />
        <button type="button" onClick={() => edits.clear()}>
          Discard
        </button>
        {isConflict && (
          <button type="button" class="danger" onClick={() => run(() => save(problem.position))}>
            Overwrite theirs
          </button>
        )}
        <button
          class="primary"
          title="Ctrl+S"
          disabled={isBusy || edits.count === 0 || edits.typos > 0}
        >
          Save
        </button>
      </div>
    </form>
  );
}
