import type { ComponentChildren } from 'preact';
import { useState } from 'preact/hooks';

interface DialogButtonProps {
  readonly label: string;
  /** What it acts on, for those who hear the button without its row. */
  readonly subject?: string;
  readonly isPrimary?: boolean;
  readonly children: (close: () => void) => ComponentChildren;
}

export function DialogButton({ label, subject, isPrimary, children }: DialogButtonProps) {
  const [isOpen, setOpen] = useState(false);
  return (
    <>
      <button
        type="button"
        class={isPrimary ? 'primary' : undefined}
        aria-label={subject && `${label} ${subject}`}
        onClick={() => setOpen(true)}
      >
        {label}
      </button>
      {isOpen && children(() => setOpen(false))}
    </>
  );
}
