import type { ComponentChildren } from 'preact';
import { useState } from 'preact/hooks';
import { useAction } from '../core/hooks.js';
import { Dialog } from './dialog.js';
import { submitting } from './inputs.js';
import { ProblemNote } from './states.js';
import { WriteControls } from './write-controls.js';

interface FormDialogProps {
  readonly title: string;
  /** The wording of the button. */
  readonly verb: string;
  readonly isReady?: boolean;
  readonly isDangerous?: boolean;
  readonly children: ComponentChildren;
  /** Makes the write with this query. The dialog closes if it succeeds. */
  readonly write: (query: { message?: string }) => Promise<unknown>;
  readonly onClose: () => void;
}

/** For a write that its own fields describe better than a dry run would. */
export function FormDialog(props: FormDialogProps) {
  const { title, verb, isReady = true, onClose } = props;
  const [message, setMessage] = useState('');
  const action = useAction();
  const submit = submitting(() => {
    if (isReady) action.run(() => props.write({ message: message || undefined }).then(onClose));
  });
  return (
    <Dialog class="form-dialog" title={title} onClose={onClose}>
      <form onSubmit={submit}>
        <div class="dialog-body stack">
          {props.children}
          <ProblemNote problem={action.problem} />
        </div>
        <footer class="row wrap">
          <WriteControls
            verb={verb}
            message={message}
            isDangerous={props.isDangerous}
            isDisabled={!isReady || action.isBusy}
            onMessage={setMessage}
            onCancel={onClose}
          />
        </footer>
      </form>
    </Dialog>
  );
}

interface TextFieldProps {
  readonly label: string;
  readonly value: string;
  readonly type?: 'text' | 'password' | 'date';
  readonly placeholder?: string;
  readonly error?: string | false;
  readonly onInput: (text: string) => void;
}

export function TextField({ label, type = 'text', error, onInput, ...rest }: TextFieldProps) {
  return (
    <label class="field">
      {label}
      <input
        // eslint-disable-next-line @typescript-eslint/no-unnecessary-type-assertion -- Preact types each kind of input apart.
        type={type as 'text'}
        aria-label={label}
        autocomplete={type === 'password' ? 'new-password' : 'off'}
        spellcheck={false}
        onInput={(event) => onInput(event.currentTarget.value)}
        {...rest}
      />
      {error && <span class="error">{error}</span>}
    </label>
  );
}

/** The id of a new definition. A PUT under a taken one would replace that definition. */
export function IdField(props: { id: string; isTaken: boolean; onInput: (id: string) => void }) {
  return (
    <TextField
      label="Id"
      placeholder="Lower case, digits and _"
      value={props.id}
      error={props.isTaken && 'This id is taken.'}
      onInput={(text) => props.onInput(text.trim())}
    />
  );
}
