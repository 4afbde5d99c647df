import { useState } from 'preact/hooks';
import { type Json, type JsonObject, isList, isObject } from '../core/json.js';
import { Icon, IconButton } from '../ui/icon.js';
import { FieldInput, type FieldProps } from './field-input.js';
import type { FieldSpec } from './kinds.js';

interface FieldsProps {
  readonly specs: readonly FieldSpec[];
  readonly object: JsonObject;
  readonly onChange: (object: JsonObject) => void;
}

/** Fields that no spec names stay as they are. */
function bind(spec: FieldSpec, { object, onChange }: Omit<FieldsProps, 'specs'>): FieldProps {
  const { alias, key } = spec;
  const [outer, inner] = alias && alias in object && !(key[0] in object) ? [alias] : key;
  const nested = object[outer];
  const owner = inner === undefined ? object : isObject(nested) ? nested : {};
  const set = (value: Json | undefined) =>
    onChange({ ...object, [outer]: inner === undefined ? value : { ...owner, [inner]: value } });
  return { spec, owner, value: owner[inner ?? outer], onChange: set };
}

export function Fields({ specs, ...bound }: FieldsProps) {
  return (
    <div class="fields">
      {specs.map((spec) =>
        spec.columns ? (
          <RowsField {...bind(spec, bound)} />
        ) : spec.input === 'choice-colors' ? (
          <div class="field" role="group" aria-label={spec.label}>
            {spec.label}
            <FieldInput {...bind(spec, bound)} />
          </div>
        ) : (
          <label class={spec.input === 'code' ? 'field wide' : 'field'}>
            {spec.label}
            <FieldInput {...bind(spec, bound)} />
          </label>
        ),
      )}
    </div>
  );
}

function RowsField({ spec: { label, columns = [], details = [] }, value, onChange }: FieldProps) {
  const [opened, setOpened] = useState<number>();
  const rows = isList(value) ? value.filter(isObject) : [];
  const bound = (object: JsonObject, index: number) => ({
    object,
    onChange: (changed: JsonObject) => onChange(rows.with(index, changed)),
  });
  const without = (index: number) => rows.toSpliced(index, 1);
  const detailsIn = (row: JsonObject) =>
    details.filter(({ key }) => row[key[0]] !== undefined).length;
  return (
    <div class="field wide" role="group" aria-label={label}>
      <h3>{label}</h3>
      <table class="rows-field">
        {rows.length > 0 && (
          <tr>
            {columns.map((column) => (
              <th>{column.label}</th>
            ))}
          </tr>
        )}
        {rows.map((row, index) => (
          <>
            <tr>
              {columns.map((column) => (
                <td>
                  <FieldInput {...bind(column, bound(row, index))} />
                </td>
              ))}
              <td class="tight">
                <a
                  role="button"
                  tabIndex={0}
                  aria-expanded={opened === index}
                  onClick={() => setOpened(opened === index ? undefined : index)}
                  onKeyDown={({ key, currentTarget }) => key === 'Enter' && currentTarget.click()}
                >
                  More{detailsIn(row) > 0 && ` (${detailsIn(row)})`}
                </a>
              </td>
              <td class="tight">
                <IconButton
                  icon="up"
                  label="Move up"
                  disabled={index === 0}
                  onClick={() => onChange(without(index).toSpliced(index - 1, 0, row))}
                />
                <IconButton icon="close" label="Remove" onClick={() => onChange(without(index))} />
              </td>
            </tr>
            {opened === index && (
              <tr>
                <td colSpan={columns.length + 2} class="details">
                  <Fields specs={details} {...bound(row, index)} />
                </td>
              </tr>
            )}
          </>
        ))}
      </table>
      <button type="button" onClick={() => onChange([...rows, {}])}>
        <Icon name="plus" /> Add
      </button>
    </div>
  );
}
