import { useEffect, useId, useLayoutEffect, useRef, useState } from 'preact/hooks';
import { list } from '../core/api.js';
import { lens } from '../core/estate.js';
import { shortId } from '../core/format.js';
import { useLoad } from '../core/hooks.js';
import type { CiSummary } from '../core/types.js';

/** @limit The console | CIs that a picker offers at once */
const offeredAtMost = 10;

export interface PickedCi {
  readonly ciid: string;
  readonly label: string;
}

interface CiPickerProps {
  readonly label: string;
  /** It offers CIs with one of these. Without any, it offers all. */
  readonly traits?: readonly string[];
  readonly text: string;
  /** The text was typed before the picker opened, so the best match is marked at once. */
  readonly isSearching?: boolean;
  readonly onInput: (text: string) => void;
  readonly onPick: (ci: PickedCi) => void;
  /** Takes Enter while no CI is marked. Without it, Enter waits for the search. */
  readonly onEnter?: () => void;
}

async function search(text: string, traits: readonly string[], signal: AbortSignal) {
  const query = { ...lens.value, q: text.trim() || undefined, limit: 10 * offeredAtMost };
  const pages = await Promise.all(
    (traits.length > 0 ? traits : [undefined]).map((trait) =>
      list<CiSummary>('cis', { ...query, trait }, signal),
    ),
  );
  const found = new Map(pages.flatMap(({ items }) => items).map((ci) => [ci.ciid, ci]));
  const wanted = text.trim().toLowerCase();
  // The server finds words in any value, and people mostly type a name.
  const rank = ({ label }: PickedCi) =>
    label.toLowerCase() === wanted ? 0 : label.toLowerCase().includes(wanted) ? 1 : 2;
  const options = [...found.values()]
    .map((ci) => ({ ...ci, label: ci.label ?? shortId(ci.ciid) }))
    .sort((a, b) => rank(a) - rank(b));
  return { options: options.slice(0, offeredAtMost), hasMore: options.length > offeredAtMost };
}

/** A text box that searches CIs while the user types. */
export function CiPicker(props: CiPickerProps) {
  const { label, traits = [], text, onInput, onPick, onEnter } = props;
  const id = useId();
  const [input, popup] = [useRef<HTMLInputElement>(null), useRef<HTMLDivElement>(null)];
  const [isOpen, setOpen] = useState(false);
  const [place, setPlace] = useState(props.isSearching ? 0 : -1);
  const [isAwaited, setAwaited] = useState(false);
  // A cell's editor opens on the present link, which is no search.
  const [untouched] = useState(props.isSearching ? undefined : text);
  const words = text === untouched ? '' : text;
  const { data, problem, isLoading } = useLoad(
    (signal) => search(words, traits, signal),
    [words, traits],
  );
  const options = data?.options ?? [];
  const marked = isLoading || !isOpen ? undefined : options[place];
  const pick = (ci: PickedCi) => {
    setOpen(false);
    onPick(ci);
  };

  useEffect(() => {
    if (!isAwaited || isLoading) return;
    setAwaited(false);
    if (marked) pick(marked);
  }, [isAwaited, isLoading]);
  // In the top layer, or a card or a cell would cut it off.
  useLayoutEffect(() => {
    const [box, shown] = [input.current?.getBoundingClientRect(), popup.current];
    if (!box || !shown?.isConnected) return;
    shown.togglePopover(isOpen);
    const { offsetWidth: width, offsetHeight: height } = shown;
    const top = box.bottom + height > innerHeight ? Math.max(0, box.top - height) : box.bottom;
    shown.style.top = `${top}px`;
    shown.style.left = `${Math.max(0, Math.min(box.left, innerWidth - width))}px`;
  });

  const onKeyDown = (event: KeyboardEvent) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (event.isComposing || (!step && event.key !== 'Enter')) return;
    if (!step && !isOpen && !onEnter) return;
    event.preventDefault();
    if (step) {
      setOpen(true);
      setPlace(Math.max(0, Math.min(options.length - 1, place + step)));
    } else if (marked) pick(marked);
    else if (onEnter) onEnter();
    else setAwaited(true);
  };
  const isAmbiguous = (name: string) => options.filter((each) => each.label === name).length > 1;
  const note = options.length === 0 ? 'No CI matches' : data?.hasMore && 'Type to find others';
  return (
    <>
      <input
        ref={input}
        class="grow"
        role="combobox"
        aria-label={label}
        aria-expanded={isOpen}
        aria-controls={id}
        aria-autocomplete="list"
        aria-activedescendant={marked && `${id}-${place}`}
        autocomplete="off"
        spellcheck={false}
        placeholder={`Search ${traits.join(', ') || 'all CIs'}`}
        value={text}
        onFocus={() => setOpen(true)}
        onBlur={() => setOpen(false)}
        onKeyDown={onKeyDown}
        onInput={({ currentTarget: { value } }) => {
          setOpen(true);
          setPlace(value.trim() && value !== untouched ? 0 : -1);
          onInput(value);
        }}
      />
      <div ref={popup} popover="manual" class="picker" onMouseDown={(e) => e.preventDefault()}>
        <div id={id} role="listbox" aria-label="Matching CIs" hidden={options.length === 0}>
          {options.map((ci, index) => (
            <div
              id={`${id}-${index}`}
              class="row"
              role="option"
              aria-selected={ci === marked}
              onClick={() => pick(ci)}
            >
              <span class="grow clipped">{ci.label}</span>
              <span class="muted">
                {ci.traits.filter((each) => each !== 'named').join(', ')}
                {isAmbiguous(ci.label) && ` ${shortId(ci.ciid)}`}
              </span>
            </div>
          ))}
        </div>
        <p class="muted" role="status">
          {problem?.message ?? (data ? note : 'Searching…')}
        </p>
      </div>
    </>
  );
}
