import { useState } from 'preact/hooks';
import { params, setParams } from '../core/address.js';
import { list } from '../core/api.js';
import { at, head, lens, lensKey, ownTraits } from '../core/estate.js';
import { asMoment, count, plainValue, typeOf } from '../core/format.js';
import { useLoad } from '../core/hooks.js';
import type { Json } from '../core/json.js';
import { useNames } from '../core/names.js';
import type { Changeset, Direction } from '../core/types.js';
import { ParamInput } from '../ui/inputs.js';
import { Change, CiLink, More, PageHead, Select, Time, plainOptions } from '../ui/parts.js';
import { Await, Empty } from '../ui/states.js';

type Sides = { readonly before: Json; readonly after: Json };

interface Difference {
  readonly ciid: string;
  readonly label: string | null;
  readonly change: 'added' | 'removed' | 'changed';
  readonly attributes: Readonly<Record<string, Sides>>;
  readonly relations: readonly {
    readonly change: string;
    readonly predicate: string;
    readonly direction: Direction;
    readonly ciid: string;
  }[];
  readonly status?: Sides;
}

const tones = { added: 'good', removed: 'bad', changed: '' };

/** Compares a moment of the user's choice with the one that the time slider shows. */
export function DiffPage() {
  const { trait, change } = params.value;
  const [limit, setLimit] = useState(50);
  const { layers, definitions, at: to } = lens.value;
  const from = params.value.from ?? String(Math.max(0, (Number(to) || head.value) - 1));
  const query = { layers, definitions, from: asMoment(from), to, trait, change, limit };
  const found = useLoad(
    (signal) => list<Difference>('diff', query, signal),
    [lensKey.value, query],
  );
  const [start] =
    useLoad((signal) => list<Changeset>('changesets', { at: query.from, limit: 1 }, signal), from)
      .data?.items ?? [];
  return (
    <div class="page">
      <PageHead title="Compare" about={found.data && `${count(found.data.total, 'CI')} changed`}>
        <Select
          label="Trait"
          value={trait ?? ''}
          options={[['', 'All CIs'], ...plainOptions(ownTraits.value.map(({ id }) => id))]}
          onChange={(chosen) => setParams({ trait: chosen || undefined })}
        />
        <Select
          label="Kind of change"
          value={change ?? ''}
          options={[['', 'Any change'], ...plainOptions(Object.keys(tones))]}
          onChange={(chosen) => setParams({ change: chosen || undefined })}
        />
      </PageHead>
      <div class="card padded row wrap">
        From
        <ParamInput name="from" label="From" placeholder={`${from}, or 2026-03-01`} />
        <input
          type="range"
          class="grow"
          aria-label="Moment to compare from"
          min={0}
          max={head.value}
          value={Number(from) || (start?.position ?? 0)}
          onInput={(event) => setParams({ from: event.currentTarget.value })}
        />
        <span class="span-ends">
          <strong>{start && <Time time={start.time} />}</strong> to{' '}
          <strong>{at.value ? 'the moment shown' : 'now'}</strong>
        </span>
      </div>
      <Await of={found}>
        {({ items, total }) =>
          total === 0 ? (
            <Empty title="No difference">These layers read the same at both moments.</Empty>
          ) : (
            <div class="card">
              <Differences differences={items} moments={[to, query.from]} />
              <More shown={items.length} total={total} onMore={setLimit} />
            </div>
          )
        }
      </Await>
    </div>
  );
}

function Differences(props: {
  differences: readonly Difference[];
  moments: (string | undefined)[];
}) {
  const { differences, moments } = props;
  const related = differences.flatMap(({ relations }) => relations.map(({ ciid }) => ciid));
  const names = useNames(related, ...moments);
  return (
    <table>
      {differences.map(({ ciid, label, change, attributes, relations, status }) => (
        <tr key={ciid}>
          <td class="tight">
            <CiLink ciid={ciid} name={label} />
          </td>
          <td class="tight">
            <span class={`badge ${tones[change]}`}>{change}</span>
          </td>
          <td>
            <dl>
              {[
                ...Object.entries(attributes),
                ...(status ? [['status', status] as const] : []),
              ].map(([attribute, { before, after }]) => (
                <>
                  <dt>{attribute}</dt>
                  <dd>
                    <Change
                      before={plainValue(before)}
                      after={plainValue(after)}
                      valueType={typeOf(after) ?? typeOf(before)}
                    />
                  </dd>
                </>
              ))}
              {relations.map((each) => (
                <>
                  <dt>{each.direction === 'in' ? `← ${each.predicate}` : `${each.predicate} →`}</dt>
                  <dd>
                    <CiLink ciid={each.ciid} name={names.get(each.ciid)} />{' '}
                    <span class="muted">{each.change}</span>
                  </dd>
                </>
              ))}
            </dl>
          </td>
        </tr>
      ))}
    </table>
  );
}
