import { MessageInput } from './inputs.js';

interface WriteControlsProps {
  /** The wording of the button. */
  readonly verb: string;
  readonly message: string;
  readonly isDangerous?: boolean;
  readonly isDisabled: boolean;
  readonly onMessage: (message: string) => void;
  readonly onCancel: () => void;
}

/** The end of a dialog that writes. Its last button submits the form around it. */
export const WriteControls = (props: WriteControlsProps) => (
  <>
    <MessageInput value={props.message} onInput={props.onMessage} />
    <button type="button" onClick={props.onCancel}>
      Cancel
    </button>
    <button class={props.isDangerous ? 'danger' : 'primary'} disabled={props.isDisabled}>
      {props.verb}
    </button>
  </>
);
