import { useState } from 'preact/hooks';
import { go, href } from '../core/address.js';
import { get, path } from '../core/api.js';
import { at, layerset, lens, lensKey } from '../core/estate.js';
import { compareTexts, number, shortId } from '../core/format.js';
import { useLoad } from '../core/hooks.js';
import { stringifyJson } from '../core/json.js';
import { useNames } from '../core/names.js';
import type { Ci, LayerEntry } from '../core/types.js';
import { DialogButton } from '../ui/dialog-button.js';
import { CiLink, LayerTag, PageHead, Value } from '../ui/parts.js';
import { Await, Empty } from '../ui/states.js';
import { WriteDialog } from '../ui/write-dialog.js';
import { NotTheSame, comparedAtMost } from './duplicates.js';
import { IfPermitted } from './if-permitted.js';

type Labelled = Ci & { readonly label?: string | null };

const relationsAtMost = 8;

const labelOf = ({ label, name, ciid }: Labelled) => label ?? name ?? shortId(ciid);

export function MergePage({ ids }: { ids: string }) {
  const ciids = ids.split(',').filter(Boolean).slice(0, comparedAtMost);
  const loaded = useLoad(async (signal) => {
    const read = ciids.map((ciid) => get<Labelled>(path('cis', ciid), lens.value, signal));
    // The CIID of one that has been merged leads to the one that stayed.
    return [...new Map((await Promise.all(read)).map((ci) => [ci.ciid, ci])).values()];
  }, lensKey.value);
  return (
    <div class="page">
      <Await of={loaded}>
        {(cis) =>
          cis.length > 1 ? (
            <Comparison cis={cis} />
          ) : (
            <Empty title="A merge takes two CIs or more">
              <a href={href('quality/duplicates')}>See the duplicates</a>
            </Empty>
          )
        }
      </Await>
    </div>
  );
}

function Comparison({ cis }: { cis: readonly Labelled[] }) {
  const [chosen, setChosen] = useState<string>();
  const size = ({ attributes }: Ci) => Object.keys(attributes).length;
  const kept =
    cis.find(({ ciid }) => ciid === chosen) ?? cis.reduce((a, b) => (size(b) > size(a) ? b : a));
  const others = cis.filter((ci) => ci !== kept);
  const [route, body] = [path('cis', kept.ciid, 'merge'), { from: others.map(({ ciid }) => ciid) }];
  const names = new Set(cis.flatMap(({ attributes }) => Object.keys(attributes)));
  const leave = () => go('quality/duplicates');
  return (
    <>
      <PageHead
        title="Merge"
        about="Values and relations move to the CI that stays, each in its layer."
      >
        <NotTheSame ciids={cis.map(({ ciid }) => ciid)} onDone={leave} />
        <IfPermitted route={route} body={body}>
          <DialogButton label="Merge…" isPrimary>
            {(close) => (
              <WriteDialog
                title={`Merge into ${labelOf(kept)}`}
                verb="Merge"
                route={route}
                body={body}
                onClose={close}
                onDone={leave}
              >
                <p>Links to the others will lead here. Reverting the changeset parts them again.</p>
              </WriteDialog>
            )}
          </DialogButton>
        </IfPermitted>
      </PageHead>
      <p class="muted">
        Whichever stays, the value of the higher layer wins. One that it hides is listed under
        conflicts afterwards, where you can keep it instead.
      </p>
      <section class="card">
        <div class="side-by-side" role="group" aria-label="The CIs side by side" tabIndex={0}>
          <table class="tabular">
            <tr>
              <td />
              {cis.map((ci) => (
                <th scope="col">
                  <CiLink ciid={ci.ciid} name={labelOf(ci)} />
                  <label class="row">
                    <input
                      type="radio"
                      name="kept"
                      aria-label={`${labelOf(ci)} stays`}
                      checked={ci === kept}
                      onChange={() => setChosen(ci.ciid)}
                    />
                    stays
                  </label>
                </th>
              ))}
              <th scope="col" class="outcome">
                After the merge
              </th>
            </tr>
            {[...names].sort(compareTexts).map((name) => (
              <AttributeRow name={name} cis={cis} ranked={[kept, ...others]} />
            ))}
            <RelationsRow cis={cis} />
          </table>
        </div>
      </section>
    </>
  );
}

interface AttributeRowProps {
  readonly name: string;
  readonly cis: readonly Ci[];
  /** In the order in which they win within one layer. */
  readonly ranked: readonly Ci[];
}

function AttributeRow({ name, cis, ranked }: AttributeRowProps) {
  const entryOf = (ci: Ci) => ci.attributes[name] ?? ci.masked.attributes[name];
  const entries = ranked.flatMap((ci) => entryOf(ci) ?? []);
  const depth = ({ layer }: LayerEntry) => layerset.value.indexOf(layer);
  const [winner] = entries.toSorted((a, b) => depth(a) - depth(b));
  const isLost = (entry?: LayerEntry) =>
    !!entry && !winner?.generator && stringifyJson(entry.value) !== stringifyJson(winner?.value);
  return (
    <tr>
      <th scope="row">{name}</th>
      {cis.map(entryOf).map((entry) => (
        <td>
          {entry && (
            <div class="row wrap">
              {isLost(entry) ? (
                <del>
                  <Value of={entry.value} />
                </del>
              ) : (
                <Value of={entry.value} />
              )}
              <LayerTag layer={entry.layer} />
            </div>
          )}
        </td>
      ))}
      <td class="outcome">
        {winner?.generator ? (
          <span class="muted">Computed anew</span>
        ) : (
          <Value of={winner?.value} />
        )}
      </td>
    </tr>
  );
}

function RelationsRow({ cis }: { cis: readonly Ci[] }) {
  const lists = cis.map(({ relations }) => [
    ...relations.out.map((relation) => ({ ...relation, arrow: '→' })),
    ...relations.in.map((relation) => ({ ...relation, arrow: '←' })),
  ]);
  const shown = lists.map((relations) => relations.slice(0, relationsAtMost));
  const names = useNames(
    shown.flat().map(({ ciid }) => ciid),
    at.value,
  );
  if (shown.flat().length === 0) return null;
  return (
    <tr>
      <th scope="row">Relations</th>
      {lists.map((relations, index) => (
        <td>
          {shown[index]?.map(({ predicate, arrow, ciid }) => (
            <div>
              {predicate} {arrow} <CiLink ciid={ciid} name={names.get(ciid)} />
            </div>
          ))}
          {relations.length > relationsAtMost &&
            `and ${number(relations.length - relationsAtMost)} more`}
        </td>
      ))}
      <td class="outcome muted">Those of all</td>
    </tr>
  );
}
