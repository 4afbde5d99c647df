import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { api, path } from '../core/api.js';
import { layerset, model } from '../core/estate.js';
import { useAction } from '../core/hooks.js';
import type { Ci, Direction, Receipt } from '../core/types.js';
import { CiPicker, type PickedCi } from '../ui/ci-picker.js';
import { submitting } from '../ui/inputs.js';
import { Select } from '../ui/parts.js';
import { ProblemNote } from '../ui/states.js';
import { tellWritten } from '../ui/toasts.js';
import { declaredRelations } from './fields.js';

export const relationChange = (
  op: string,
  ciid: string,
  { predicate, direction, ciid: other }: { predicate: string; direction: Direction; ciid: string },
) => ({
  op,
  predicate,
  ...(direction === 'out' ? { from: ciid, to: other } : { from: other, to: ciid }),
});

export function LinkForm({ ci, layer, onClose }: { ci: Ci; layer: string; onClose: () => void }) {
  const declared = declaredRelations(ci);
  // The place of a declared relation, or else a direction.
  const [kind, setKind] = useState(declared.length > 0 ? '0' : 'out');
  const [predicate, setPredicate] = useState('');
  const [text, setText] = useState('');
  const [picked, setPicked] = useState<PickedCi>();
  const form = useRef<HTMLFormElement>(null);
  const { problem, isBusy, run } = useAction();
  useLayoutEffect(() => form.current?.querySelector('input')?.focus(), []);

  const relation = declared[Number(kind)];
  const write = (ciid: string) => {
    const layers = layerset.value;
    if (relation) {
      const route = path('entities', relation.trait, ci.ciid, 'relations', relation.identifier);
      const call = { query: { layers, writeLayer: layer }, body: { ciids: [ciid] } };
      return api<Receipt>(relation.max === 1 ? 'PUT' : 'POST', route, call);
    }
    const direction = kind === 'in' ? 'in' : 'out';
    const changes = [relationChange('relate', ci.ciid, { predicate, direction, ciid })];
    return api<Receipt>('POST', 'changesets', { query: { layers }, body: { layer, changes } });
  };
  const save = async () => {
    if (!picked) return;
    tellWritten(await write(picked.ciid));
    onClose();
  };
  const used = [...ci.relations.out, ...ci.relations.in].map((each) => each.predicate);
  const predicates = new Set([...used, ...model.value.predicates.map(({ id }) => id)]);
  return (
    <form
      ref={form}
      class="padded stack inline-form"
      onSubmit={submitting(() => run(save))}
      onKeyDown={({ key }) => key === 'Escape' && onClose()}
    >
      <div class="row wrap">
        <Select
          label="Relation"
          value={kind}
          options={[
            ...declared.map(({ identifier }, place) => [String(place), identifier] as const),
            ['out', 'From this CI'],
            ['in', 'To this CI'],
          ]}
          onChange={setKind}
        />
        {!relation && (
          <input
            aria-label="Predicate"
            placeholder="Such as runs_on"
            list="predicates"
            required
            value={predicate}
            onInput={(event) => setPredicate(event.currentTarget.value)}
          />
        )}
        <datalist id="predicates">
          {[...predicates].map((each) => (
            <option value={each} />
          ))}
        </datalist>
        <CiPicker
          label="CI to link"
          traits={relation?.traitHints}
          text={text}
          onInput={(typed) => {
            setText(typed);
            setPicked(undefined);
          }}
          onPick={(chosen) => {
            setText(chosen.label);
            setPicked(chosen);
          }}
        />
        <button class="primary" disabled={!picked || isBusy}>
          Link
        </button>
        <button type="button" onClick={onClose}>
          Cancel
        </button>
      </div>
      <ProblemNote problem={problem} />
    </form>
  );
}
