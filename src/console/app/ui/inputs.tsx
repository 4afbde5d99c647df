import { useEffect, useState } from 'preact/hooks';
import { params, setParams } from '../core/address.js';
import { useSettled } from '../core/hooks.js';

interface TextInputProps {
  readonly label: string;
  readonly value: string;
  readonly placeholder?: string;
  readonly class?: string;
  readonly onInput: (text: string) => void;
}

export function TextInput({ label, onInput, ...rest }: TextInputProps) {
  return (
    <input
      aria-label={label}
      autocomplete="off"
      spellcheck={false}
      onInput={(event) => onInput(event.currentTarget.value)}
      {...rest}
    />
  );
}

type ParamInputProps = Omit<TextInputProps, 'value' | 'onInput'> & { readonly name: string };

/** A text box for a parameter of the URL, which it sets when the typing pauses. */
export function ParamInput({ name, ...rest }: ParamInputProps) {
  const current = params.value[name] ?? '';
  const [text, setText] = useState(current);
  const settled = useSettled(text);
  useEffect(() => setText(current), [current]);
  useEffect(() => {
    if (settled !== current) setParams({ [name]: settled || undefined });
  }, [settled]);
  return <TextInput value={text} onInput={setText} {...rest} />;
}

export const MessageInput = (props: Pick<TextInputProps, 'value' | 'onInput'>) => (
  <TextInput
    label="Message"
    placeholder="Why? The log keeps this message"
    class="grow"
    {...props}
  />
);

interface CheckboxProps {
  readonly label: string;
  readonly checked: boolean;
  readonly onChange: (checked: boolean) => void;
}

export function Checkbox({ label, checked, onChange }: CheckboxProps) {
  return (
    <label class="row">
      <input
        type="checkbox"
        checked={checked}
        onChange={(event) => onChange(event.currentTarget.checked)}
      />
      {label}
    </label>
  );
}

/** A form's `onSubmit`. */
export const submitting = (handle: () => void) => (event: Event) => {
  event.preventDefault();
  handle();
};
