import { useState } from 'preact/hooks';
import { go } from '../core/address.js';
import { path } from '../core/api.js';
import { isPast, layerset, manages } from '../core/estate.js';
import type { Ci } from '../core/types.js';
import { mayWrite } from '../core/write-layer.js';
import { Checkbox } from '../ui/inputs.js';
import { WriteDialog } from '../ui/write-dialog.js';
import { labelOf } from './fields.js';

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

/** A change of status takes write permission on each layer that stores something of the CI. */
const layersOf = (ci: Ci) =>
  [ci, ci.masked]
    .flatMap(({ attributes, relations }) => [
      ...Object.values(attributes)
        .flatMap((top) => [top, ...top.hidden])
        .filter(({ generator }) => !generator),
      ...relations.out,
    ])
    .map(({ layer }) => layer);

export function LifeCycle({ ci }: { ci: Ci }) {
  const [step, setStep] = useState<(typeof steps)[number]>();
  const [isSure, setSure] = useState(false);
  const isPurge = step?.verb === 'Purge';
  const offered = (
    layersOf(ci).every(mayWrite) && layerset.value.some(mayWrite) ? steps : []
  ).filter(({ verb, from }) => from.includes(ci.status) && (verb !== 'Purge' || manages.value));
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
          title={`${step.verb} ${labelOf(ci)}`}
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
