import { useRef, useState } from 'preact/hooks';
import { href } from '../core/address.js';
import { path } from '../core/api.js';
import { draftOf } from '../core/drafts.js';
import { head, isPast } from '../core/estate.js';
import { compareTexts } from '../core/format.js';
import type { Ci, CiAttribute, LayerEntry, TraitAttribute } from '../core/types.js';
import { writeLayerOver } from '../core/write-layer.js';
import { textOf } from '../grid/cell-text.js';
import { ChangesDialog, type Intent, givingBack, hiding } from '../ui/changes-dialog.js';
import { Icon, IconButton } from '../ui/icon.js';
import { Card, LayerTag, Value } from '../ui/parts.js';
import { Empty } from '../ui/states.js';
import { declaredAttributes } from './fields.js';
import { type ValueDraft, ValueForm } from './value-form.js';

export function Attributes({ ci }: { ci: Ci }) {
  const [intent, setIntent] = useState<Intent>();
  const [added, setAdded] = draftOf<ValueDraft>('new attribute', ci.ciid);
  const addButton = useRef<HTMLButtonElement>(null);
  const layer = writeLayerOver();
  const declared = declaredAttributes(ci);
  const masked = Object.entries(ci.masked.attributes).map(
    ([name, attribute]) => [name, { ...attribute, mask: true }] as const,
  );
  const attributes = new Map<string, CiAttribute>([...Object.entries(ci.attributes), ...masked]);
  const unset = isPast.value ? [] : declared.map(({ name }) => name);
  const names = [...new Set([...attributes.keys(), ...unset])].sort(compareTexts);
  const add = () => setAdded({ name: '', text: '', valueType: 'text', position: head.value });
  return (
    <Card
      title="Attributes"
      tools={
        layer && (
          <button ref={addButton} onClick={() => added ?? add()}>
            <Icon name="plus" /> Add
          </button>
        )
      }
    >
      {ci.generatorErrors.map(({ generator, attribute, message }) => (
        <p class="note bad">
          The generator <a href={href(path('model', 'generators', generator))}>{generator}</a> gave
          no {attribute}: {message}
        </p>
      ))}
      {layer && added && (
        <div class="padded">
          <ValueForm
            ci={ci}
            layer={layer}
            draft={added}
            isNew
            onChange={(draft) => {
              setAdded(draft);
              if (!draft) addButton.current?.focus();
            }}
          />
        </div>
      )}
      {names.length === 0 && (
        <Empty title="No attributes">It has none in these layers at this moment.</Empty>
      )}
      <table class="facts">
        {names.map((name) => (
          <Attribute
            key={name}
            ci={ci}
            name={name}
            attribute={attributes.get(name)}
            rules={declared.find((each) => each.name === name)}
            onIntent={setIntent}
          />
        ))}
      </table>
      <ChangesDialog intent={intent} onClose={() => setIntent(undefined)} />
    </Card>
  );
}

interface AttributeProps {
  readonly ci: Ci;
  readonly name: string;
  /** Absent if a trait names it, and no layer has it. */
  readonly attribute?: CiAttribute;
  readonly rules?: TraitAttribute;
  readonly onIntent: (intent: Intent) => void;
}

function Attribute(props: AttributeProps) {
  const { ci, name, attribute, rules } = props;
  const [draft, setDraft] = draftOf<ValueDraft>('attribute', ci.ciid, name);
  const row = useRef<HTMLTableRowElement>(null);
  const over = writeLayerOver(attribute?.layer);
  const layer = attribute?.generator && attribute.layer === over ? undefined : over;
  // An open form stays, though a higher layer has taken the value over meanwhile.
  const formLayer = draft && writeLayerOver();
  const edit = () => {
    const shape = {
      valueType: rules?.type ?? attribute?.type ?? 'text',
      isArray: rules?.isArray ?? attribute?.isArray,
    };
    const position = Math.max(head.value, attribute?.position ?? 0);
    setDraft({ name, text: textOf(attribute?.value ?? null, shape), ...shape, position });
  };
  const change = (changed?: ValueDraft) => {
    setDraft(changed);
    if (!changed) setTimeout(() => row.current?.querySelector('button')?.focus());
  };
  return (
    <>
      <tr ref={row}>
        <th scope="row" title={attribute?.type && attribute.type + (attribute.isArray ? '[]' : '')}>
          {name}
        </th>
        {formLayer ? (
          <td colSpan={4}>
            <ValueForm ci={ci} layer={formLayer} draft={draft} onChange={change} />
          </td>
        ) : (
          <>
            <Entry entry={attribute} type={attribute?.type} rules={rules} />
            <td class="tight actions">
              {layer && <IconButton icon="edit" label={`Edit ${name}`} onClick={edit} />}
              {layer && <Actions {...props} layer={layer} />}
            </td>
          </>
        )}
      </tr>
      {attribute?.hidden.map((entry) => (
        <tr class="hidden-entry">
          <td>hides</td>
          <Entry entry={entry} type={attribute.type} rules={rules && { ...rules, colors: {} }} />
          <td />
        </tr>
      ))}
    </>
  );
}

function Actions({ ci, name, attribute, layer, onIntent }: AttributeProps & { layer: string }) {
  if (!attribute) return null;
  const targets = [{ layer, ci: ci.ciid, name }];
  const isOwn = attribute.layer === layer;
  const hasBelow = !isOwn || attribute.hidden.length > 0;
  const removing = {
    ...givingBack(name, targets),
    title: `Remove ${name}`,
    verb: 'Remove',
    effect: 'No layer below has a value for it.',
  };
  const offer = (icon: 'hide' | 'undo' | 'close', intent: Intent) => (
    <IconButton icon={icon} label={intent.title} onClick={() => onIntent(intent)} />
  );
  return (
    <>
      {hasBelow && !attribute.mask && offer('hide', hiding(name, targets))}
      {isOwn && (hasBelow ? offer('undo', givingBack(name, targets)) : offer('close', removing))}
    </>
  );
}

interface EntryProps {
  readonly entry?: LayerEntry & { readonly position?: number };
  readonly type?: string;
  readonly rules?: TraitAttribute;
}

function Entry({ entry, type, rules }: EntryProps) {
  const { value, mask, layer, generator, position } = entry ?? {};
  const look = { valueType: type, format: rules?.format, colors: rules?.colors };
  return (
    <>
      <td class="fact">
        {mask ? <span class="badge">masked</span> : <Value of={value} look={look} />}
      </td>
      <td class="tight">{layer && <LayerTag layer={layer} />}</td>
      <td class="tight source">
        {generator && (
          <a href={href(path('model', 'generators', generator))} title="Its generator">
            ƒ {generator}
          </a>
        )}
        {position && (
          <a href={href(`activity/${position}`)} title="The changeset that wrote it">
            #{position}
          </a>
        )}
      </td>
    </>
  );
}
