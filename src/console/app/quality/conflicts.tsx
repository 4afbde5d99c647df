import { layerset } from '../core/estate.js';
import { type Json, stringifyJson } from '../core/json.js';
import { mayWriteNow } from '../core/write-layer.js';
import { DialogButton } from '../ui/dialog-button.js';
import { CiLink, LayerTag, Value } from '../ui/parts.js';
import { WriteDialog } from '../ui/write-dialog.js';
import { type Finding, Findings } from './findings.js';

interface Conflict extends Finding {
  readonly name: string;
  /** The one that wins comes first. */
  readonly values: readonly { readonly layer: string; readonly value: Json }[];
}

export const Conflicts = () => (
  <Findings<Conflict>
    kind="conflicts"
    headings={['CI', 'Attribute', 'Values, the winner first']}
    none="The layers agree"
  >
    {(conflict) => (
      <tr key={`${conflict.ciid} ${conflict.name}`}>
        <td>
          <CiLink ciid={conflict.ciid} name={conflict.label} />
        </td>
        <td class="muted">{conflict.name}</td>
        <td class="rivals">
          {conflict.values.map(({ layer, value }, place) => (
            <div class="row" key={layer}>
              <span class={place === 0 ? 'grow' : 'grow muted'}>
                <Value of={value} />
              </span>
              <LayerTag layer={layer} />
              <Keep conflict={conflict} place={place} />
            </div>
          ))}
        </td>
      </tr>
    )}
  </Findings>
);

/** Takes the other values away, as far as the user may. It is offered only if this one then wins. */
function Keep({ conflict, place }: { conflict: Conflict; place: number }) {
  const { ciid: ci, label, name, values } = conflict;
  const kept = values[place];
  const rivals = values.filter(({ value }) => stringifyJson(value) !== stringifyJson(kept?.value));
  const removed = rivals.filter(({ layer }) => mayWriteNow(layer));
  const winner = values.find((each) => !removed.includes(each));
  if (!kept || removed.length === 0 || (winner && rivals.includes(winner))) return null;
  return (
    <DialogButton label="Keep…" subject={`the ${name} of ${label ?? ci} in ${kept.layer}`}>
      {(close) => (
        <WriteDialog
          title={`Keep the ${name} of ${label ?? ci} that ${kept.layer} gives`}
          verb="Keep"
          route="changesets"
          query={{ layers: layerset.value }}
          body={{
            layer: removed[0]?.layer,
            changes: removed.map(({ layer }) => ({ op: 'remove', layer, ci, name })),
          }}
          onClose={close}
        >
          <p>
            It will read <Value of={kept.value} />. A source that still reports another value writes
            it again with its next run, so mend it there too.
          </p>
        </WriteDialog>
      )}
    </DialogButton>
  );
}
