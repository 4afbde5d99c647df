import { useRef } from 'preact/hooks';
import { href, params, setParams, shareableLink } from '../core/address.js';
import { list } from '../core/api.js';
import { at, colorOf, head, isPast, travelTo } from '../core/estate.js';
import { number } from '../core/format.js';
import { useLive, useLoad } from '../core/hooks.js';
import { isConnected } from '../core/live.js';
import type { Changeset } from '../core/types.js';
import { IconButton } from '../ui/icon.js';
import { Checkbox } from '../ui/inputs.js';
import { Time } from '../ui/parts.js';
import { tell } from '../ui/toasts.js';

/** With more changesets than this, their marks would run into each other. */
const markedAtMost = 150;

export function TimeBar() {
  const newest = head.value;
  const { data } = useLoad(
    (signal) => list<Changeset>('changesets', { at: at.value, limit: 1 }, signal),
    at.value ?? newest,
  );
  const [changeset] = data?.items ?? [];
  // A link may name a time in place of a position.
  const named = Number(at.value ?? newest);
  const position = Number.isInteger(named) ? named : (data?.position ?? newest);
  const moveTo = (wanted: number) => travelTo(wanted < newest ? wanted : undefined);
  return (
    <header class="time-bar" aria-label="Time">
      <Badge />
      <div class="moment">
        <strong>{changeset ? <Time time={changeset.time} /> : data && 'The beginning'}</strong>
        {changeset && (
          <a class="clipped" href={href(`activity/${changeset.position}`)}>
            #{changeset.position} {changeset.message ?? `by ${changeset.actor}`}
          </a>
        )}
      </div>
      <IconButton
        icon="left"
        label="One changeset earlier"
        disabled={position <= 0}
        onClick={() => moveTo(position - 1)}
      />
      <div class="slider">
        {newest <= markedAtMost && <Marks newest={newest} />}
        <input
          type="range"
          aria-label="Moment"
          aria-valuetext={`Changeset ${number(position)} of ${number(newest)}`}
          min={0}
          max={newest}
          value={position}
          onInput={(event) => moveTo(event.currentTarget.valueAsNumber)}
        />
      </div>
      <IconButton
        icon="right"
        label="One changeset later"
        disabled={!isPast.value}
        onClick={() => moveTo(position + 1)}
      />
      <DatePicker />
      <IconButton icon="link" label="Copy a link to this view" onClick={copyLink} />
      <fieldset class="row" disabled={!isPast.value}>
        <Checkbox
          label="Today’s model"
          checked={params.value.definitions === 'now'}
          onChange={(checked) => setParams({ definitions: checked ? 'now' : undefined })}
        />
        <button onClick={() => travelTo()}>Back to now</button>
      </fieldset>
    </header>
  );
}

function Badge() {
  if (isPast.value) return <span class="badge warn">Past · read-only</span>;
  if (isConnected.value) return <span class="badge good">Now · live</span>;
  return <span class="badge bad">Reconnecting…</span>;
}

function Marks({ newest }: { newest: number }) {
  const { data } = useLive((signal) =>
    list<Changeset>('changesets', { limit: markedAtMost }, signal),
  );
  return (
    <div class="marks" aria-hidden="true">
      {data?.items.map(({ position, layers: [layer] }) => (
        <i style={{ left: `${(position / newest) * 100}%`, background: layer && colorOf(layer) }} />
      ))}
    </div>
  );
}

function DatePicker() {
  const input = useRef<HTMLInputElement>(null);
  const choose = (local: string) =>
    local ? setParams({ at: new Date(local).toISOString() }) : travelTo();
  return (
    <span class="date-picker">
      <IconButton icon="clock" label="Go to a date" onClick={() => input.current?.showPicker()} />
      <input
        ref={input}
        type="datetime-local"
        aria-label="Date and time to show"
        tabIndex={-1}
        onChange={(event) => choose(event.currentTarget.value)}
      />
    </span>
  );
}

function copyLink(): void {
  const link = shareableLink();
  // Without HTTPS there is no clipboard.
  Promise.resolve()
    .then(() => navigator.clipboard.writeText(link))
    .then(
      () => tell('The link is copied. It holds no token.'),
      () => tell(link),
    );
}
