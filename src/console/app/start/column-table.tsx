import { Checkbox, TextInput } from '../ui/inputs.js';
import { Select } from '../ui/parts.js';
import {
  type Correction,
  type Corrections,
  type Finding,
  type Proposal,
  isDeclared,
  isKey,
} from './proposal.js';

const types = [
  ['text', 'Text'],
  ['multiline_text', 'Long text'],
  ['integer', 'Whole number'],
  ['double', 'Number'],
  ['boolean', 'Yes or no'],
  ['date', 'Date'],
  ['datetime', 'Date and time'],
  ['ip', 'IP address'],
  ['mac', 'MAC address'],
] as const;

const uses = [
  ['attribute', 'A value'],
  ['link', 'A link'],
  ['ignored', 'Left out'],
] as const;

interface ColumnTableProps {
  readonly plan: Proposal['import'];
  readonly corrections: Corrections;
  readonly onChange: (corrections: Corrections) => void;
}

const useOf = ({ use }: Finding) => (use === 'key' ? 'attribute' : use);

export function ColumnTable({ plan, corrections, onChange }: ColumnTableProps) {
  // Links and the key are each one list, so changing one column settles the others as shown.
  const correct = (header: string, change: Correction) => {
    const entries = plan.columns.map((column) => {
      const shown = {
        ...('use' in change && { use: useOf(column) }),
        ...('isKey' in change && { isKey: isKey(column, plan) }),
      };
      const own = column.header === header ? change : {};
      return [column.header, { ...shown, ...corrections.get(column.header), ...own }] as const;
    });
    onChange(new Map(entries));
  };
  return (
    <table class="column-plan">
      <thead>
        <tr>
          {['Column', 'Becomes', 'Named', 'Holds', 'Identifies a row', 'Examples'].map((title) => (
            <th scope="col" class="tight">
              {title}
            </th>
          ))}
        </tr>
      </thead>
      <tbody>
        {plan.columns.map((column) => (
          <ColumnRow
            column={column}
            plan={plan}
            correction={corrections.get(column.header) ?? {}}
            onChange={(change) => correct(column.header, change)}
          />
        ))}
      </tbody>
    </table>
  );
}

interface ColumnRowProps {
  readonly column: Finding;
  readonly plan: Proposal['import'];
  readonly correction: Correction;
  readonly onChange: (change: Correction) => void;
}

function ColumnRow({ column, plan, correction, onChange }: ColumnRowProps) {
  const { header, identifier = '', link, choices, samples, note } = column;
  const use = correction.use ?? useOf(column);
  const isFixed = isDeclared(column, plan.parameters.trait);
  return (
    <tr>
      <th scope="row">{header}</th>
      <td>
        <Select
          label={`What ${header} becomes`}
          value={use}
          options={uses}
          onChange={(chosen) => onChange({ use: uses.find(([each]) => each === chosen)?.[0] })}
        />
      </td>
      <td>
        {use !== 'ignored' && (
          <TextInput
            label={`Name of ${header}`}
            value={correction.name ?? identifier}
            onInput={(name) => onChange({ name })}
          />
        )}
      </td>
      <td class="tight">
        {use === 'link' && `Links to ${link?.trait ?? identifier}`}
        {use === 'attribute' && (
          <Select
            label={`Type of ${header}`}
            value={correction.type ?? column.format ?? column.type ?? 'text'}
            options={types}
            disabled={isFixed}
            onChange={(type) => onChange({ type })}
          />
        )}
      </td>
      <td>
        {use !== 'ignored' && (
          <label class="row">
            <input
              type="checkbox"
              aria-label={`${header} identifies a row`}
              checked={correction.isKey ?? isKey(column, plan)}
              onChange={(event) => onChange({ isKey: event.currentTarget.checked })}
            />
            <span class="narrow-label">identifies a row</span>
          </label>
        )}
      </td>
      <td class="samples muted">
        <div class="clipped">{samples.join(', ')}</div>
        {choices && !isFixed && !correction.type && (
          <Checkbox
            label={`Allow only these ${choices.length} values`}
            checked={!correction.takesAny}
            onChange={(checked) => onChange({ takesAny: !checked })}
          />
        )}
        {note}
      </td>
    </tr>
  );
}
