import { useId, useLayoutEffect, useRef } from 'preact/hooks';
import { api, path } from '../core/api.js';
import { head, layerset } from '../core/estate.js';
import { valueText } from '../core/format.js';
import { useAction } from '../core/hooks.js';
import type { Ci, Receipt, TraitAttribute } from '../core/types.js';
import { choicesOf, isTall, valueFrom } from '../grid/cell-text.js';
import { TextInput, submitting } from '../ui/inputs.js';
import { Select, plainOptions } from '../ui/parts.js';
import { ProblemNote } from '../ui/states.js';
import { tellWritten } from '../ui/toasts.js';
import { valueTypes } from '../model/kinds.js';
import { type Declared, declaredAttributes } from './fields.js';

export interface ValueDraft {
  readonly name: string;
  readonly text: string;
  readonly valueType: string;
  readonly isArray?: boolean;
  /** What the user had seen when they began. */
  readonly position: number;
}

interface ValueFormProps {
  readonly ci: Ci;
  readonly layer: string;
  readonly draft: ValueDraft;
  /** It asks for the name and the type too. */
  readonly isNew?: boolean;
  /** Given nothing, it closes the form. */
  readonly onChange: (draft?: ValueDraft) => void;
}

/** An attribute of a trait goes through that trait's grid, which checks its rules. */
function write({ ci: { ciid }, layer, draft }: ValueFormProps, rules?: Declared<TraitAttribute>) {
  const { name, text, position } = draft;
  const shape = {
    valueType: rules?.type ?? draft.valueType,
    isArray: rules?.isArray ?? draft.isArray,
  };
  const plain = valueFrom(text, shape);
  const typed = plain === null ? null : { type: shape.valueType, value: plain };
  const layers = layerset.value;
  if (rules) {
    const rows = [{ ciid, cells: { [name]: rules.type ? plain : typed } }];
    const call = { query: { layers, writeLayer: layer }, body: { position, rows } };
    return api<Receipt>('PATCH', path('grids', `trait:${rules.trait}`, 'rows'), call);
  }
  const change = typed
    ? { op: 'set', value: { ...typed, isArray: shape.isArray } }
    : { op: 'remove' };
  const body = { layer, changes: [{ ...change, ci: ciid, name }] };
  return api<Receipt>('POST', 'changesets', { query: { layers }, body });
}

export function ValueForm(props: ValueFormProps) {
  const { ci, draft, isNew, onChange } = props;
  const { name, text, valueType } = draft;
  const form = useRef<HTMLFormElement>(null);
  const listId = useId();
  const { problem, isBusy, run } = useAction();
  useLayoutEffect(() => {
    const box = form.current?.querySelector<HTMLInputElement>('input, textarea');
    box?.focus();
    box?.select();
  }, []);

  const rules = declaredAttributes(ci).find((each) => each.name === name);
  const stored = Object.hasOwn(ci.attributes, name) ? ci.attributes[name] : undefined;
  const isOvertaken = (stored?.position ?? 0) > draft.position;
  // While the outcome is unknown, the newer value may well be the user's own.
  const isConflict =
    !isBusy && !problem?.isUnknownOutcome && (isOvertaken || problem?.code === 'grid.cell-changed');
  const save = async () => {
    // As in a grid, an unset value that is left empty stays unset.
    if (text === '' && !stored) return onChange();
    const seen = Math.max(head.value, stored?.position ?? 0, problem?.position ?? 0);
    const sent = isConflict ? { ...draft, position: seen } : draft;
    onChange(sent);
    tellWritten(await write({ ...props, draft: sent }, rules));
    onChange();
  };
  const choices = choicesOf({ valueType, oneOf: rules?.oneOf });
  const box = {
    class: 'grow',
    'aria-label': isNew ? 'Value' : `Value of ${name}`,
    spellcheck: false,
    readOnly: isBusy,
    value: text,
    onInput: ({ currentTarget }: { currentTarget: { value: string } }) =>
      onChange({ ...draft, text: currentTarget.value }),
  };
  return (
    <form
      ref={form}
      class="stack inline-form"
      onSubmit={submitting(() => run(save))}
      onKeyDown={({ key }) => key === 'Escape' && onChange()}
    >
      <div class="row wrap">
        {isNew && (
          <>
            <TextInput
              label="Name"
              placeholder="Name"
              value={name}
              onInput={(typed) => onChange({ ...draft, name: typed })}
            />
            <Select
              label="Type"
              value={valueType}
              options={plainOptions(valueTypes)}
              onChange={(chosen) => onChange({ ...draft, valueType: chosen })}
            />
          </>
        )}
        {isTall(text, draft) ? (
          <textarea rows={5} {...box} />
        ) : (
          <input autocomplete="off" list={choices && listId} {...box} />
        )}
        <datalist id={listId}>
          {choices?.map((choice) => (
            <option value={valueText(choice)} />
          ))}
        </datalist>
        <button class={isConflict ? 'danger' : 'primary'} disabled={name === ''}>
          {isConflict ? 'Overwrite theirs' : 'Save'}
        </button>
        <button type="button" onClick={() => onChange()}>
          Cancel
        </button>
      </div>
      {isConflict ? (
        <p class="note warn" role="alert">
          Somebody else has changed it meanwhile
          {isOvertaken && `, to ${valueText(stored?.value ?? null)}`}.
        </p>
      ) : (
        <ProblemNote problem={problem} />
      )}
    </form>
  );
}
