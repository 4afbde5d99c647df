import { layerset } from '../core/estate.js';
import { WriteDialog } from './write-dialog.js';

/** Changes of `POST /changesets` that wait for the user's word. */
export interface Intent {
  readonly title: string;
  readonly verb: string;
  readonly effect: string;
  readonly changes: readonly object[];
}

interface Target {
  readonly layer: string;
  readonly ci: string;
  readonly name: string;
}

export const hiding = (what: string, targets: readonly Target[]): Intent => ({
  title: `Hide ${what}`,
  verb: 'Hide',
  effect: 'The layers below keep their values, but those no longer show, whatever they become.',
  changes: targets.map((target) => ({ op: 'mask', ...target })),
});

export const givingBack = (what: string, targets: readonly Target[]): Intent => ({
  title: `Give ${what} back`,
  verb: 'Give back',
  effect: 'The layer that you edit lets go, so that the layers below decide again.',
  changes: targets.map((target) => ({ op: 'remove', ...target })),
});

export function ChangesDialog({ intent, onClose }: { intent?: Intent; onClose: () => void }) {
  if (!intent) return null;
  const { title, verb, effect, changes } = intent;
  return (
    <WriteDialog
      title={title}
      verb={verb}
      route="changesets"
      query={{ layers: layerset.value }}
      body={{ changes }}
      onClose={onClose}
    >
      <p>{effect}</p>
    </WriteDialog>
  );
}
