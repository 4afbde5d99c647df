import type { ComponentChildren } from 'preact';
import { api } from '../core/api.js';
import type { Receipt } from '../core/types.js';
import { DialogButton } from './dialog-button.js';
import { FormDialog } from './form-dialog.js';
import { tellWritten } from './toasts.js';

interface RemoveButtonProps {
  readonly verb?: string;
  readonly subject: string;
  readonly route: string;
  /** What will follow from it. */
  readonly children: ComponentChildren;
}

export function RemoveButton({ verb = 'Delete', subject, route, children }: RemoveButtonProps) {
  return (
    <DialogButton label={`${verb}…`} subject={subject}>
      {(close) => (
        <FormDialog
          title={`${verb} ${subject}`}
          verb={verb}
          isDangerous
          write={(query) => api<Receipt>('DELETE', route, { query }).then(tellWritten)}
          onClose={close}
        >
          <p>{children}</p>
        </FormDialog>
      )}
    </DialogButton>
  );
}
