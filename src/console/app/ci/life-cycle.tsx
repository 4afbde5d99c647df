import { useState } from 'preact/hooks';
import { go } from '../core/address.js';
import { path } from '../core/api.js';
import { isPast, manages } from '../core/estate.js';
import type { Ci } from '../core/types.js';
import { Checkbox } from '../ui/inputs.js';
import { WriteDialog } from '../ui/write-dialog.js';

const steps = [
  {
    verb: 'Restore',
    from: ['archived', 'deleted'],
    effect: 'It returns to grids, searches and inventories.',
  },
  {
    verb: 'Archive',
    from: ['normal'],
    effect: 'It leaves grids, searches and inventories. It keeps its data, and can be restored.',
  },
  {
    verb: 'Delete',
    from: ['normal', 'archived'],
    effect: 'It is marked as deleted. It keeps its data, and can be restored.',
  },
  {
    verb: 'Purge',
    from: ['deleted'],
    effect: 'It vanishes from every read, the past included.',
  },
];

export function LifeCycle({ ci }: { ci: Ci }) {
  const [step, setStep] = useState<(typeof steps)[number]>();
  const [isSure, setSure] = useState(false);
  const isPurge = step?.verb === 'Purge';
  const offered = steps.filter(
    ({ verb, from }) => from.includes(ci.status) && (verb !== 'Purge' || manages.value),
  );
  const close = () => {
    setStep(undefined);
    setSure(false);
  };
  return (
    <>
      {offered.map((each) => (
        <button disabled={isPast.value} onClick={() => setStep(each)}>
          {each.verb}…
        </button>
      ))}
      {step && (
        <WriteDialog
          title={`${step.verb} ${ci.name ?? ci.ciid}`}
          verb={step.verb}
          route={path('cis', ci.ciid, step.verb.toLowerCase())}
          isDangerous={isPurge}
          isHeld={isPurge && !isSure}
          onClose={close}
          onDone={() => isPurge && go('activity', { everything: true })}
        >
          <p>{step.effect}</p>
          {isPurge && (
            <Checkbox
              label="I know that this cannot be undone"
              checked={isSure}
              onChange={setSure}
            />
          )}
        </WriteDialog>
      )}
    </>
  );
}
