import { useState } from 'preact/hooks';
import { isBuiltIn, model } from '../core/estate.js';
import { valueText } from '../core/format.js';
import {
  type Json,
  type JsonObject,
  isList,
  isObject,
  parseJson,
  stringifyJson,
} from '../core/json.js';
import { TextInput } from '../ui/inputs.js';
import { Select, plainOptions } from '../ui/parts.js';
import { type FieldSpec, valueTypes } from './kinds.js';

export interface FieldProps {
  readonly spec: FieldSpec;
  readonly value: Json | undefined;
  /** The object that holds the field. */
  readonly owner: JsonObject;
  readonly onChange: (value: Json | undefined) => void;
}

const choiceColors = ['red', 'amber', 'green', 'blue', 'purple', 'gray'];

const idsOf = (all: readonly { id: string }[]) =>
  all.map(({ id }) => id).filter((id) => !isBuiltIn(id));

const scalarFrom = (text: string): Json =>
  /^(-?(0|[1-9]\d*)(\.\d+)?|true|false)$/.test(text) ? parseJson(text) : text;

export function FieldInput(props: FieldProps) {
  const { spec, value, owner, onChange } = props;
  const { label, hint } = spec;
  const text = value === undefined ? '' : valueText(value);
  const setText = (typed: string) => onChange(typed || undefined);
  const select = (choices: readonly string[]) => (
    <Select
      label={label}
      value={text}
      options={[['', '–'], ...plainOptions(choices)]}
      onChange={setText}
    />
  );
  switch (spec.input) {
    case 'type':
      return select(valueTypes);
    case 'format':
      return select(['ip', 'mac', 'date']);
    case 'choice-colors':
      return <ChoiceColors {...props} />;
    case 'direction':
      return select(['out', 'in']);
    case 'layer':
      return select(idsOf(model.value.layers));
    case 'trait':
      return select(idsOf(model.value.traits));
    case 'flag':
      return (
        <input
          type="checkbox"
          aria-label={label}
          checked={value === true}
          onChange={(event) => onChange(event.currentTarget.checked || undefined)}
        />
      );
    case 'code':
      return <CodeInput label={label} text={text} onInput={setText} />;
    case 'color':
      return (
        <span class="row">
          <input
            type="color"
            aria-label="Pick a colour"
            value={/^#[0-9a-f]{6}$/i.test(text) ? text : '#808080'}
            onInput={(event) => setText(event.currentTarget.value)}
          />
          <TextInput label={label} class="grow" value={text} onInput={setText} />
        </span>
      );
    case 'scalar':
      return <ParsedInput {...props} parse={scalarFrom} />;
    case 'list': {
      const isTyped = ['integer', 'double', 'boolean'].some((type) => type === owner.type);
      return <ParsedInput {...props} parse={(typed) => listFrom(typed, isTyped)} />;
    }
    default:
      return <TextInput label={label} placeholder={hint} value={text} onInput={setText} />;
  }
}

function ChoiceColors({ value, owner: { oneOf }, onChange }: FieldProps) {
  const choices = isList(oneOf) ? oneOf.map(valueText) : [];
  const colors = new Map(Object.entries(isObject(value) ? value : {}));
  const set = (choice: string, color: string) => {
    colors.set(choice, color);
    const kept = [...colors].filter(([each, chosen]) => chosen && choices.includes(each));
    onChange(kept.length > 0 ? Object.fromEntries(kept) : undefined);
  };
  // A colour whose value is no longer allowed is listed, so that it can be taken away.
  const listed = [...new Set([...choices, ...colors.keys()])];
  if (listed.length === 0) return <span>List the allowed values first.</span>;
  return listed.map((choice) => {
    const color = valueText(colors.get(choice) ?? '');
    return (
      <span class="row">
        <Select
          label={`Colour of ${choice}`}
          value={color}
          options={[['', '–'], ...plainOptions(choiceColors)]}
          onChange={(chosen) => set(choice, chosen)}
        />
        <span class="badge clipped" data-color={color}>
          {choice}
        </span>
      </span>
    );
  });
}

/** Items between commas, or JSON for a list whose items hold commas. */
function listFrom(text: string, isTyped: boolean): Json {
  try {
    if (text.startsWith('[')) return parseJson(text);
  } catch {
    // It is still being typed.
  }
  const items = text.split(',').map((item) => item.trim());
  return items.filter(Boolean).map((item) => (isTyped ? scalarFrom(item) : item));
}

/** Keeps the typed text while it has the focus, as "a, " and "a" are the same value. */
function ParsedInput({
  spec,
  value,
  onChange,
  parse,
}: FieldProps & { parse: (text: string) => Json }) {
  const [typed, setTyped] = useState<string>();
  const hasCommas = isList(value) && value.some((item) => valueText(item).includes(','));
  const isBlank = value === undefined || (isList(value) && value.length === 0);
  const shown = isBlank ? '' : hasCommas ? stringifyJson(value) : valueText(value);
  return (
    <input
      aria-label={spec.label}
      placeholder={spec.hint}
      spellcheck={false}
      value={typed ?? shown}
      onBlur={() => setTyped(undefined)}
      onInput={({ currentTarget: { value: text } }) => {
        setTyped(text);
        onChange(text.trim() === '' ? undefined : parse(text.trim()));
      }}
    />
  );
}

export function CodeInput(props: { label: string; text: string; onInput: (text: string) => void }) {
  const { label, text, onInput } = props;
  return (
    <textarea
      class="mono"
      aria-label={label}
      spellcheck={false}
      rows={Math.min(30, Math.max(5, text.split('\n').length + 1))}
      value={text}
      onInput={(event) => onInput(event.currentTarget.value)}
    />
  );
}
