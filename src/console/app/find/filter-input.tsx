import { useEffect, useId, useLayoutEffect, useRef, useState } from 'preact/hooks';
import { completed, spotAt } from '../../text/completion.js';
import { params, setParams } from '../core/address.js';
import { useLoad, useSettled } from '../core/hooks.js';
import { suggestionsFor } from './suggestions.js';

/** The URL's `filter`, with completion of a trait's fields, operators and values. */
export function FilterInput({ trait }: { trait?: string }) {
  const current = params.value.filter ?? '';
  const [{ text, caret }, setTyped] = useState({ text: current, caret: current.length });
  const [isOpen, setOpen] = useState(false);
  const [active, setActive] = useState(-1);
  const input = useRef<HTMLInputElement>(null);
  const listId = useId();

  const apply = (filter: string) =>
    filter !== current &&
    setParams({ filter: filter.trim() ? filter : undefined, page: undefined });
  const settled = useSettled(text);
  useEffect(() => void (current !== settled && setTyped({ text: current, caret: 0 })), [current]);
  // The server would refuse a filter that stops at a field or an operator. Enter sends it anyway.
  useEffect(() => void (isWhole(settled) && apply(settled)), [settled]);
  useLayoutEffect(() => {
    if (isOpen) input.current?.setSelectionRange(caret, caret);
  }, [text]);

  const spot = spotAt(text.slice(0, caret));
  const loaded = useLoad(
    async (signal) => (isOpen && trait ? suggestionsFor(trait, spot, signal) : []),
    [isOpen, trait, spot],
  );
  const choices = (isOpen && !loaded.isLoading && loaded.data) || [];

  const type = (typed: { text: string; caret: number }) => {
    setTyped(typed);
    setActive(-1);
    setOpen(true);
  };
  const choose = (choice: string) => type(completed(text, caret, spot, choice));
  const onKeyDown = (event: KeyboardEvent) => {
    const step = { ArrowDown: 1, ArrowUp: choices.length - 1 }[event.key];
    const chosen = choices[active];
    if (step !== undefined) {
      setOpen(true);
      setActive(
        choices.length > 0 ? (Math.max(active, step > 1 ? 0 : -1) + step) % choices.length : -1,
      );
    } else if (event.key === 'Enter' && chosen) choose(chosen.text);
    else {
      // The choices are for where the caret was.
      if (/^(Enter|Escape|ArrowLeft|ArrowRight|Home|End)$/.test(event.key)) setOpen(false);
      if (event.key === 'Enter') apply(text);
      return;
    }
    event.preventDefault();
  };
  const typedIn = ({ value, selectionStart }: HTMLInputElement) =>
    type({ text: value, caret: selectionStart ?? value.length });
  return (
    <div class="completing grow">
      <input
        ref={input}
        class="mono"
        role="combobox"
        aria-label="Filter"
        aria-autocomplete="list"
        aria-controls={listId}
        aria-expanded={choices.length > 0}
        aria-activedescendant={choices[active] && `${listId}-${active}`}
        placeholder="Filter: cpu >= 8 AND os LIKE 'deb*'"
        autocomplete="off"
        spellcheck={false}
        value={text}
        onInput={(event) => typedIn(event.currentTarget)}
        onClick={(event) => typedIn(event.currentTarget)}
        onKeyDown={onKeyDown}
        onBlur={() => (setOpen(false), apply(text))}
      />
      <ul id={listId} role="listbox" aria-label="Completions" hidden={choices.length === 0}>
        {choices.map((choice, index) => (
          <li
            id={`${listId}-${index}`}
            role="option"
            aria-selected={index === active}
            onMouseDown={(event) => (event.preventDefault(), choose(choice.text))}
          >
            <span class="mono clipped">{choice.text}</span>
            <span class="muted">{choice.hint}</span>
          </li>
        ))}
      </ul>
    </div>
  );
}

function isWhole(filter: string): boolean {
  const isQuoteOpen = /^['"]/.test(filter.slice(spotAt(filter).start));
  return filter.trim() === '' || (!isQuoteOpen && spotAt(`${filter} `).wants === 'joiner');
}
