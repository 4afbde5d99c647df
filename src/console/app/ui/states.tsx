import type { ComponentChildren } from 'preact';
import { setParams } from '../core/address.js';
import type { Problem } from '../core/api.js';
import { at, isPast, travelTo } from '../core/estate.js';
import { count, number } from '../core/format.js';
import type { Loaded } from '../core/hooks.js';
import { useNames } from '../core/names.js';
import type { Receipt } from '../core/types.js';

const listedAtMost = 20;

export function Empty({ title, children }: { title: string; children?: ComponentChildren }) {
  return (
    <div class="empty">
      <strong>{title}</strong>
      <div>{children}</div>
    </div>
  );
}

export function ProblemNote({ problem, retry }: { problem?: Problem; retry?: () => void }) {
  if (!problem) return null;
  const { status, code, message, errors } = problem;
  if (code === 'trait.not-yet') {
    return (
      <Empty title="This trait did not exist yet">
        <p>The data of that moment can be read with the traits and generators of today.</p>
        <button onClick={() => setParams({ definitions: 'now' })}>Use today’s model</button>
      </Empty>
    );
  }
  const listed = errors.filter((each) => errors.length > 1 || !message.includes(each.message));
  return (
    <div class={problem.isUnknownOutcome ? 'note warn' : 'note bad'} role="alert">
      <p>
        <Labelled text={message} />
      </p>
      <Lines lines={listed.map((each) => `${each.path && `${each.path}: `}${each.message}`)} />
      {retry && (status === 0 || status >= 500) && <button onClick={retry}>Try again</button>}
      {retry && isPast.value && (status === 404 || code.startsWith('moment.')) && (
        <button onClick={() => travelTo()}>Leave {at.value} for the present</button>
      )}
    </div>
  );
}

const ciidPattern = /\b[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}\b/g;

/** A message of the server, with labels in place of bare CIIDs. */
export function Labelled({ text }: { text: string }) {
  const names = useNames(text.match(ciidPattern) ?? []);
  const labelled = (ciid: string, place: number) => {
    const label = names.get(ciid);
    return label && !text.slice(0, place).includes(`"${label}"`) ? `“${label}”` : ciid;
  };
  return <>{text.replace(ciidPattern, labelled)}</>;
}

function Lines({ lines }: { lines: readonly string[] }) {
  if (lines.length === 0) return null;
  return (
    <ul>
      {lines.slice(0, listedAtMost).map((line) => (
        <li>
          <Labelled text={line} />
        </li>
      ))}
      {lines.length > listedAtMost && <li>and {number(lines.length - listedAtMost)} more</li>}
    </ul>
  );
}

export function Warnings({ of }: { of?: Pick<Receipt, 'warnings'> }) {
  if (!of?.warnings.length) return null;
  return (
    <div class="note warn">
      <p>{count(of.warnings.length, 'warning')}</p>
      <Lines lines={of.warnings.map(({ message }) => message)} />
    </div>
  );
}

/** Shows what was loaded, or else why it is missing. */
export function Await<T>(props: { of: Loaded<T>; children: (data: T) => ComponentChildren }) {
  const { data, problem, retry } = props.of;
  if (problem) return <ProblemNote problem={problem} retry={retry} />;
  return data === undefined ? <Loading /> : <>{props.children(data)}</>;
}

export const Loading = () => (
  <div class="empty loading" role="status">
    Loading…
  </div>
);
