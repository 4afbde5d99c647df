import { Fragment } from 'preact';
import { href } from '../core/address.js';
import { plainValue, typeOf, wordsOf } from '../core/format.js';
import { type Json, isObject, stringifyJson } from '../core/json.js';
import { type Names, useNames } from '../core/names.js';
import type { Authorship, LogEvent } from '../core/types.js';
import { Change, CiLink, LayerTag, Time } from '../ui/parts.js';
import { type Seen, useSeenValues } from './seen-values.js';

interface EventTableProps {
  /** Those of a CI's history name their changesets. */
  readonly events: readonly (LogEvent | (LogEvent & Authorship))[];
  /** The changeset that holds them, unless they are yet to happen. */
  readonly position?: number;
  /** The CI that all of them concern. */
  readonly about?: string;
}

export function EventTable({ events, position, about }: EventTableProps) {
  const ciids = events.flatMap(({ ci, from, to }) => [ci, from, to]);
  const stored = useNames(ciids, ...(position ? [position, position - 1] : []));
  const given = events.flatMap(({ ci, name, value }) =>
    ci && name === '__name' && typeof value === 'string' ? [[ci, value] as const] : [],
  );
  const names = new Map([...given, ...stored]);
  const seen = useSeenValues(events.map((event) => ({ position, ...event })));
  const positions = events.map((event) => 'position' in event && event.position);
  return (
    <table class="events">
      {events.map((event, index) => (
        <Fragment>
          {'position' in event && event.position !== positions[index - 1] && <Heading {...event} />}
          <tr>
            {!about && (
              <td class="tight">
                <Subject event={event} names={names} />
              </td>
            )}
            <td class="muted tight">{event.name ?? wordsOf(event.type)}</td>
            <td class="fact">
              <Effect
                event={event}
                names={names}
                about={about}
                seen={seen({ position, ...event })}
              />
            </td>
            <td class="tight">{event.layer && <LayerTag layer={event.layer} />}</td>
          </tr>
        </Fragment>
      ))}
    </table>
  );
}

function Heading({ position, time, actor, message }: Authorship) {
  return (
    <tr>
      <th colSpan={4} class="group">
        <a href={href(`activity/${position}`)}>#{position}</a> {message}
        <span class="muted">
          {' '}
          · {actor} · <Time time={time} />
        </span>
      </th>
    </tr>
  );
}

interface EventProps {
  readonly event: LogEvent;
  readonly names: Names;
  readonly about?: string;
  readonly seen?: Seen;
}

function Subject({ event, names }: EventProps) {
  const ciid = event.ci ?? event.from;
  return ciid ? (
    <CiLink ciid={ciid} name={names.get(ciid)} />
  ) : (
    <strong>{event.id ?? event.source}</strong>
  );
}

function Effect({ event, names, about, seen }: EventProps) {
  const { name, value, before, from, predicate, to } = event;
  if (from && to) {
    const isIncoming = to === about;
    const other = isIncoming ? from : to;
    return (
      <>
        {isIncoming ? `← ${predicate}` : `${predicate} →`}{' '}
        <CiLink ciid={other} name={names.get(other)} />
      </>
    );
  }
  if (name !== undefined) return <ValueChange event={event} seen={seen} />;
  return isObject(value) ? <DefinitionChange before={before} after={value} /> : null;
}

/** What people saw before and after. If a higher layer hid it from them, what its own layer holds. */
function ValueChange({ event, seen }: Pick<EventProps, 'event' | 'seen'>) {
  const { type, layer, value, before, wasMasked } = event;
  const isHidden = seen?.after && seen.after === seen.before;
  const sides =
    seen && !isHidden
      ? { before: seen.before?.value, after: seen.after?.value ?? null }
      : { before: plainValue(before), after: plainValue(value) };
  const giver = seen?.after?.layer;
  return (
    <>
      <Change {...sides} valueType={typeOf(value) ?? typeOf(before) ?? seen?.type} />{' '}
      {type === 'AttributeMasked' && <span class="badge">masked</span>}
      {wasMasked && value === null && <span class="badge">no longer masked</span>}
      {giver && giver !== layer && (
        <span class="muted">{isHidden ? ` hidden by ${giver}` : ` from ${giver}`}</span>
      )}
    </>
  );
}

/** The lines of a definition that differ, among all of its new ones. */
function DefinitionChange({ before, after }: { before?: Json; after: Json }) {
  const lines = (json: Json) => stringifyJson(json, 2).split('\n');
  const bare = (line: string) => line.replace(/,$/, '');
  const [old, current] = [before ? lines(before) : [], lines(after)];
  const lacks = (among: string[], line: string) => !among.some((each) => bare(each) === bare(line));
  return (
    <details open={old.length > 0}>
      <summary>{old.length > 0 ? 'Changed' : 'New'} definition</summary>
      <pre>
        {old.map((line) => lacks(current, line) && <del>{line}</del>)}
        {current.map((line) => (before && lacks(old, line) ? <ins>{line}</ins> : `${line}\n`))}
      </pre>
    </details>
  );
}
