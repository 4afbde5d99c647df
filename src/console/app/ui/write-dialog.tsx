import type { ComponentChildren } from 'preact';
import { useState } from 'preact/hooks';
import { EventTable } from '../activity/event-table.js';
import { type Call, api } from '../core/api.js';
import { count } from '../core/format.js';
import { useAction, useLoad } from '../core/hooks.js';
import type { Receipt } from '../core/types.js';
import { Dialog } from './dialog.js';
import { submitting } from './inputs.js';
import { More } from './parts.js';
import { Await, Empty, ProblemNote, Warnings } from './states.js';
import { tellWritten } from './toasts.js';
import { WriteControls } from './write-controls.js';

/** @limit The console | Events in a preview */
const previewedEvents = 200;

interface WriteDialogProps<T> extends Pick<Call, 'query' | 'body'> {
  readonly title: string;
  /** The wording of the button. */
  readonly verb: string;
  readonly method?: string;
  readonly route: string;
  readonly isDangerous?: boolean;
  /** Holds the button back, although the preview has succeeded. */
  readonly isHeld?: boolean;
  readonly children?: ComponentChildren;
  /** Shows the dry run, in place of its events. */
  readonly preview?: (receipt: T) => ComponentChildren;
  readonly onClose: () => void;
  readonly onDone?: () => void;
}

/** Shows what a write would do, through a dry run, and then makes it with a message. */
export function WriteDialog<T extends Receipt>(props: WriteDialogProps<T>) {
  const { title, verb, method = 'POST', route, query, body, onClose } = props;
  const [message, setMessage] = useState('');
  const action = useAction();
  const preview = useLoad(
    (signal) => api<T>(method, route, { query: { ...query, dryRun: true }, body, signal }),
    [route, query],
  );

  const write = async () => {
    const call = { query: { ...query, message: message || undefined }, body };
    tellWritten(await api<T>(method, route, call));
    onClose();
    props.onDone?.();
  };
  const isReady = !preview.isLoading && !!preview.data?.changes && !props.isHeld;
  return (
    <Dialog title={title} onClose={onClose}>
      <div class="dialog-body stack" tabIndex={0}>
        {props.children}
        <ProblemNote problem={action.problem} />
        <Await of={preview}>
          {(receipt) => (
            <>
              <Warnings of={receipt} />
              {props.preview?.(receipt) ?? <Preview {...receipt} />}
            </>
          )}
        </Await>
      </div>
      <form class="row" onSubmit={submitting(() => action.run(write))}>
        <WriteControls
          verb={verb}
          message={message}
          isDangerous={props.isDangerous}
          isDisabled={!isReady || action.isBusy}
          onMessage={setMessage}
          onCancel={onClose}
        />
      </form>
    </Dialog>
  );
}

function Preview({ changes, events = [] }: Receipt) {
  if (changes === 0) return <Empty title="Nothing would change" />;
  const shown = events.slice(0, previewedEvents);
  return (
    <section class="card" aria-label="Preview">
      <header>
        <h2>Preview: {count(changes, 'change')}</h2>
      </header>
      <EventTable events={shown} />
      <More shown={shown.length} total={changes} />
    </section>
  );
}
