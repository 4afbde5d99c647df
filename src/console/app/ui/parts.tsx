import type { ComponentChildren } from 'preact';
import { href } from '../core/address.js';
import { path } from '../core/api.js';
import { colorOf } from '../core/estate.js';
import {
  type Look,
  choiceColor,
  notSet,
  number,
  readableText,
  shortId,
  timeText,
  valueText,
} from '../core/format.js';
import { useTitle } from '../core/hooks.js';
import type { Json } from '../core/json.js';

interface Titled {
  readonly title: string;
  readonly children?: ComponentChildren;
}

export function PageHead({ title, about, children }: Titled & { about?: ComponentChildren }) {
  useTitle(title);
  return (
    <header class="page-head">
      <h1>{title}</h1>
      <div class="about">{about}</div>
      <div class="row">{children}</div>
    </header>
  );
}

export function Card({ title, tools, children }: Titled & { tools?: ComponentChildren }) {
  return (
    <section class="card" aria-label={title}>
      <header>
        <h2>{title}</h2>
        <div class="row">{tools}</div>
      </header>
      {children}
    </section>
  );
}

export const Swatch = ({ layer }: { layer: string }) => (
  <span class="swatch" style={{ background: colorOf(layer) }} />
);

export const LayerTag = ({ layer }: { layer: string }) => (
  <span class="layer-tag">
    <Swatch layer={layer} />
    {layer}
  </span>
);

export const TraitTag = ({ trait }: { trait: string }) => (
  <a class="tag" href={href(path('grids', `trait:${trait}`))}>
    {trait}
  </a>
);

export const CiLink = ({ ciid, name }: { ciid: string; name?: string | null }) => (
  <a href={href(path('cis', ciid))} title={ciid} class={name ? undefined : 'mono'}>
    {name || shortId(ciid)}
  </a>
);

export const Time = ({ time }: { time: string }) => (
  <time dateTime={time} title={time}>
    {timeText(time)}
  </time>
);

export function Value({ of, look }: { of: Json | undefined; look?: Look }) {
  if (of === null || of === undefined) return <span class="unset">{notSet}</span>;
  if (of === '') return <span class="unset">""</span>;
  const [text, exact, color] = [readableText(of, look), valueText(of), choiceColor(of, look)];
  return (
    <span
      class={color ? 'badge' : 'value'}
      data-color={color}
      title={text === exact ? undefined : exact}
    >
      {text}
    </span>
  );
}

interface ChangeProps {
  readonly before: Json | undefined;
  readonly after: Json | undefined;
  readonly valueType?: string;
}

export function Change({ before, after, valueType }: ChangeProps) {
  const had = before !== null && before !== undefined;
  return (
    <span class="change">
      {had && (
        <del>
          <Value of={before} look={{ valueType }} />
        </del>
      )}
      {had && ' → '}
      {after === null ? (
        <Value of={after} />
      ) : (
        <ins>
          <Value of={after} look={{ valueType }} />
        </ins>
      )}
    </span>
  );
}

interface ChoiceProps {
  readonly label: string;
  readonly value: string;
  /** Each is a value and its wording. */
  readonly options: readonly (readonly [string, string])[];
  readonly disabled?: boolean;
  readonly onChange: (value: string) => void;
}

export const plainOptions = (values: readonly string[]): [string, string][] =>
  values.map((value) => [value, value]);

export function Select({ label, value, options, disabled, onChange }: ChoiceProps) {
  const isListed = options.some(([each]) => each === value);
  return (
    <select
      aria-label={label}
      value={value}
      disabled={disabled}
      onChange={({ currentTarget }) => {
        const chosen = currentTarget.value;
        // A menu of commands keeps its value, and so is not rendered again.
        currentTarget.value = value;
        onChange(chosen);
      }}
    >
      {[...(isListed ? [] : plainOptions([value])), ...options].map(([each, wording]) => (
        <option value={each}>{wording}</option>
      ))}
    </select>
  );
}

export function Segments({ label, value, options, onChange }: ChoiceProps) {
  return (
    <div class="segments" role="group" aria-label={label}>
      {options.map(([each, wording]) => (
        <button type="button" aria-pressed={each === value} onClick={() => onChange(each)}>
          {wording}
        </button>
      ))}
    </div>
  );
}

interface MoreProps {
  readonly shown: number;
  readonly total: number;
  readonly onMore?: (limit: number) => void;
}

/** @limit The console | Items in a list of CIs, changesets or events */
const shownAtMost = 2000;

/** The foot of a list that is cut short. */
export function More({ shown, total, onMore }: MoreProps) {
  if (shown >= total) return null;
  return (
    <footer class="row more">
      {number(shown)} of {number(total)}
      {onMore && shown < shownAtMost && (
        <button type="button" onClick={() => onMore(Math.min(shownAtMost, shown * 2))}>
          Show more
        </button>
      )}
    </footer>
  );
}
