import { useState } from 'preact/hooks';
import { api, get, path } from '../core/api.js';
import { layerset } from '../core/estate.js';
import { valueText } from '../core/format.js';
import { useLoad } from '../core/hooks.js';
import { type Json, parseJson } from '../core/json.js';
import type { Ci, Receipt } from '../core/types.js';
import { mayWriteNow } from '../core/write-layer.js';
import { Actions } from '../ui/data-table.js';
import { DialogButton } from '../ui/dialog-button.js';
import { FormDialog, TextField } from '../ui/form-dialog.js';
import { CiLink, Select, Value, plainOptions } from '../ui/parts.js';
import { ProblemNote } from '../ui/states.js';
import { tellWritten } from '../ui/toasts.js';
import { type Finding, Findings } from './findings.js';

interface Invalid extends Finding {
  readonly trait: string;
  readonly identifier: string;
  readonly name: string;
  readonly value: Json;
  readonly reason: string;
}

interface Rule {
  readonly identifier: string;
  readonly type?: string;
  readonly isArray?: boolean;
  readonly oneOf?: readonly Json[];
}

export const InvalidValues = () => (
  <Findings<Invalid>
    kind="invalid"
    headings={['CI', 'Field', 'Value', 'Why', '']}
    none="Every value can be read"
  >
    {(invalid) => {
      const { ciid, label, trait, identifier, value, reason } = invalid;
      return (
        <tr key={`${ciid} ${trait} ${identifier}`}>
          <td>
            <CiLink ciid={ciid} name={label} />
          </td>
          <td class="muted">
            {trait}.{identifier}
          </td>
          <td>
            <Value of={value} />
          </td>
          <td class="muted">{reason}</td>
          <Actions>
            {layerset.value.some(mayWriteNow) && (
              <DialogButton label="Correct…" subject={`the ${identifier} of ${label ?? ciid}`}>
                {(close) => <CorrectDialog invalid={invalid} onClose={close} />}
              </DialogButton>
            )}
          </Actions>
        </tr>
      );
    }}
  </Findings>
);

/** What cannot be read as the type goes out as a text, so that the server says what it expected. */
function typed(text: string, { type = 'text', isArray }: Partial<Rule>): Json {
  const parsed = (item: string) => {
    try {
      return ['integer', 'double', 'boolean', 'json'].includes(type) ? parseJson(item) : item;
    } catch {
      return item;
    }
  };
  const items = text.split(',').map((item) => parsed(item.trim()));
  return isArray ? { type, isArray, value: items } : { type, value: parsed(text) };
}

function CorrectDialog({ invalid, onClose }: { invalid: Invalid; onClose: () => void }) {
  const { ciid: ci, label, trait, identifier, name, reason } = invalid;
  const layers = layerset.value;
  const [text, setText] = useState(valueText(invalid.value));
  const [chosen, setChosen] = useState<string>();
  const { data, problem } = useLoad(async (signal) => {
    const [{ attributes }, { flattened }] = await Promise.all([
      get<Ci>(path('cis', ci), { layers }, signal),
      get<{ flattened: { attributes: readonly Rule[] } }>(path('traits', trait), {}, signal),
    ]);
    const rule = flattened.attributes.find((each) => each.identifier === identifier);
    return { holder: attributes[name]?.layer ?? '', rule };
  }, []);
  // A correction in a lower layer would stay hidden.
  const writable = layers.slice(0, layers.indexOf(data?.holder ?? '') + 1).filter(mayWriteNow);
  const layer = chosen ?? writable.at(-1);
  const choices = data?.rule?.isArray ? undefined : data?.rule?.oneOf?.map(valueText);

  const write = async (query: { message?: string }) => {
    const change =
      text === ''
        ? { op: layer === data?.holder ? 'remove' : 'mask' }
        : { op: 'set', value: typed(text, data?.rule ?? {}) };
    const body = { layer, changes: [{ ...change, ci, name }] };
    tellWritten(await api<Receipt>('POST', 'changesets', { query: { ...query, layers }, body }));
  };
  return (
    <FormDialog
      title={`Correct the ${identifier} of ${label ?? ci}`}
      verb={text === '' ? 'Unset' : 'Save'}
      isReady={layer !== undefined}
      write={write}
      onClose={onClose}
    >
      <p>{reason}</p>
      <ProblemNote problem={problem} />
      {data && layer === undefined && (
        <p class="note">It comes from {data.holder}. You may write neither there nor above it.</p>
      )}
      <div class="fields">
        {choices ? (
          <label class="field">
            Value
            <Select
              label="Value"
              value={text}
              options={[...plainOptions(choices), ['', 'Not set']]}
              onChange={setText}
            />
          </label>
        ) : (
          <TextField label="Value" placeholder="Not set" value={text} onInput={setText} />
        )}
        {layer !== undefined && (
          <label class="field">
            Write to
            <Select
              label="Write to"
              value={layer}
              options={plainOptions(writable)}
              onChange={setChosen}
            />
          </label>
        )}
      </div>
    </FormDialog>
  );
}
