import { Fragment } from 'preact';
import { href } from '../core/address.js';
import { plainValue, wordsOf } from '../core/format.js';
import { type Json, isObject, stringifyJson } from '../core/json.js';
import { type Names, useNames } from '../core/names.js';
import type { Authorship, LogEvent } from '../core/types.js';
import { Change, CiLink, LayerTag, Time } from '../ui/parts.js';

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
            <td>
              <Effect event={event} names={names} about={about} />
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
}

function Subject({ event, names }: EventProps) {
  const ciid = event.ci ?? event.from;
  return ciid ? (
    <CiLink ciid={ciid} name={names.get(ciid)} />
  ) : (
    <strong>{event.id ?? event.source}</strong>
  );
}

function Effect({ event, names, about }: EventProps) {
  const { type, name, value, before, from, predicate, to } = event;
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
  if (type === 'AttributeMasked') return <span class="badge">masked</span>;
  if (event.wasMasked && value === null) return <span class="badge">no longer masked</span>;
  if (name !== undefined) return <Change before={plainValue(before)} after={plainValue(value)} />;
  return isObject(value) ? <DefinitionChange before={before} after={value} /> : null;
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
