import { signal } from '@preact/signals';
import { href } from '../core/address.js';
import { advanceTo } from '../core/estate.js';
import { count } from '../core/format.js';
import type { Receipt } from '../core/types.js';
import { IconButton } from './icon.js';
import { Warnings } from './states.js';

const shownMillis = 5000;

const toast = signal<{ readonly text: string; readonly receipt?: Receipt }>();
let timer: number | undefined;

const dismiss = () => void (toast.value = undefined);

/** A toast with warnings stays until it is dismissed. */
export function tell(text: string, receipt?: Receipt): void {
  toast.value = { text, receipt };
  clearTimeout(timer);
  if (!receipt?.warnings.length) timer = setTimeout(dismiss, shownMillis);
}

/** Reports a write, and has every view read again. */
export function tellWritten(receipt: Receipt): void {
  const { changes, position } = receipt;
  advanceTo(position);
  tell(changes === 0 ? 'Nothing had to change.' : `Saved ${count(changes, 'change')}.`, receipt);
}

export function Toasts() {
  const { text, receipt } = toast.value ?? {};
  return (
    <div role="status">
      {text && (
        <div class="toast">
          <div class="row">
            <span class="grow">{text}</span>
            {receipt && receipt.changes > 0 && (
              <a href={href(`activity/${receipt.position}`)} onClick={dismiss}>
                Changeset {receipt.position}
              </a>
            )}
            <IconButton icon="close" label="Dismiss" onClick={dismiss} />
          </div>
          <Warnings of={receipt} />
        </div>
      )}
    </div>
  );
}
