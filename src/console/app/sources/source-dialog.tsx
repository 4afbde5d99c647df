import { useState } from 'preact/hooks';
import { go } from '../core/address.js';
import { api, path } from '../core/api.js';
import { layerset } from '../core/estate.js';
import type { Receipt } from '../core/types.js';
import { FormDialog, IdField, TextField } from '../ui/form-dialog.js';
import { Checkbox } from '../ui/inputs.js';
import { Select, plainOptions } from '../ui/parts.js';
import { tellWritten } from '../ui/toasts.js';

export interface Source {
  readonly id: string;
  readonly format: string;
  readonly layer: string;
  readonly partial?: boolean;
  readonly staleAfter?: string;
  readonly expireAfter?: string;
}

/** Those that need no mapping. */
const formats = 'ansible facter glpi nmap terraform kubernetes ec2 netbox table'.split(' ');

interface SourceDialogProps {
  readonly saved?: Source;
  readonly taken?: readonly string[];
  readonly onClose: () => void;
}

/** What the form does not show, such as a mapping, stays as it is. */
export function SourceDialog({ saved, taken = [], onClose }: SourceDialogProps) {
  const [source, setSource] = useState(saved ?? { id: '', format: 'ansible', layer: '' });
  const { id, ...body } = source;
  const change = (changed: Partial<Source>) => setSource({ ...source, ...changed });
  const isTaken = taken.includes(id);
  const save = async (query: { message?: string }) => {
    const layer = body.layer || id;
    tellWritten(
      await api<Receipt>('PUT', path('sources', id), { query, body: { ...body, layer } }),
    );
    if (!saved) go(path('sources', id), { layers: [...new Set([...layerset.value, layer])] });
  };
  const duration = (key: 'staleAfter' | 'expireAfter', label: string) => (
    <TextField
      label={label}
      placeholder="Never. Or 12h, 7d"
      value={source[key] ?? ''}
      onInput={(text) => change({ [key]: text.trim() || undefined })}
    />
  );
  return (
    <FormDialog
      title={saved ? `The source ${id}` : 'New source'}
      verb="Save"
      isReady={id !== '' && !isTaken}
      write={save}
      onClose={onClose}
    >
      {!saved && <IdField id={id} isTaken={isTaken} onInput={(text) => change({ id: text })} />}
      <div class="fields">
        <label class="field">
          Format
          <Select
            label="Format"
            value={source.format}
            options={plainOptions(formats)}
            onChange={(format) => change({ format })}
          />
        </label>
        <TextField
          label="Layer that it owns"
          placeholder="Its id"
          value={source.layer}
          onInput={(text) => change({ layer: text.trim() })}
        />
        {duration('staleAfter', 'An unreported CI is stale after')}
        {duration('expireAfter', 'And leaves the layer after')}
      </div>
      <Checkbox
        label="A run covers only some machines, and leaves the others alone"
        checked={source.partial === true}
        onChange={(partial) => change({ partial })}
      />
    </FormDialog>
  );
}
