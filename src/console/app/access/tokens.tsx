import { useState } from 'preact/hooks';
import { api, path } from '../core/api.js';
import { advanceTo, isPast } from '../core/estate.js';
import type { Receipt } from '../core/types.js';
import { Actions, DataTable } from '../ui/data-table.js';
import { DialogButton } from '../ui/dialog-button.js';
import { FormDialog, TextField } from '../ui/form-dialog.js';
import { Checkbox } from '../ui/inputs.js';
import { Card, Time } from '../ui/parts.js';
import { RemoveButton } from '../ui/remove-button.js';
import { Secret } from '../ui/secret.js';
import { Empty, Warnings } from '../ui/states.js';
import type { Role } from './roles.js';

export interface Token {
  readonly id: string;
  readonly name: string;
  readonly roles: readonly string[];
  readonly expires?: string;
}

interface Issued extends Receipt {
  readonly name: string;
  /** The repeat of a write whose answer was lost has none. */
  readonly token?: string;
}

export function Tokens({ tokens, roles }: { tokens: readonly Token[]; roles: readonly Role[] }) {
  const [issued, setIssued] = useState<Issued>();
  const add = (
    <DialogButton label="New token…">
      {(close) => <TokenDialog roles={roles} onIssued={setIssued} onClose={close} />}
    </DialogButton>
  );
  return (
    <Card title="Tokens" tools={!isPast.value && add}>
      {issued && <NewToken key={issued.position} {...issued} />}
      <Warnings of={issued} />
      {tokens.length === 0 ? (
        <Empty title="No token has been issued">Scripts, agents and scanners each get one.</Empty>
      ) : (
        <DataTable headings={['Holder', 'Roles', 'Expiry', '']}>
          {tokens
            .toSorted((a, b) => a.name.localeCompare(b.name))
            .map(({ id, name, roles: held, expires }) => (
              <tr key={id}>
                <td title={id}>
                  <strong>{name}</strong>
                </td>
                <td>{held.join(', ')}</td>
                <td class="muted">{expires ? <Expiry time={expires} /> : 'Never expires'}</td>
                <Actions>
                  {!isPast.value && (
                    <RemoveButton
                      verb="Revoke"
                      subject={`the token of ${name}`}
                      route={path('tokens', id)}
                    >
                      It stops working at once, and so do the webhooks that were saved with it.
                    </RemoveButton>
                  )}
                </Actions>
              </tr>
            ))}
        </DataTable>
      )}
    </Card>
  );
}

const Expiry = ({ time }: { time: string }) => (
  <>
    {new Date(time) < new Date() ? <span class="badge warn">Expired</span> : 'Until'}{' '}
    <Time time={time} />
  </>
);

function NewToken({ name, token }: Issued) {
  if (!token) {
    return (
      <p class="note warn" role="alert">
        The token of {name} was issued, but its secret was lost on the way. Revoke it, and issue
        another.
      </p>
    );
  }
  return (
    <div class="note good" role="status">
      <p>Copy the token of {name} now. It is never shown again.</p>
      <Secret label="The new token" text={token} />
    </div>
  );
}

interface TokenDialogProps {
  readonly roles: readonly Role[];
  readonly onIssued: (issued: Issued) => void;
  readonly onClose: () => void;
}

function TokenDialog({ roles, onIssued, onClose }: TokenDialogProps) {
  const [name, setName] = useState('');
  const [held, setHeld] = useState<readonly string[]>([]);
  const [lastDay, setLastDay] = useState('');
  const issue = async (query: { message?: string }) => {
    const expires = lastDay ? new Date(`${lastDay}T23:59:59`).toISOString() : undefined;
    const body = { name, roles: held, expires };
    const receipt = await api<Receipt>('POST', 'tokens', { query, body });
    advanceTo(receipt.position);
    onIssued({ ...receipt, name });
  };
  return (
    <FormDialog
      title="New token"
      verb="Issue"
      isReady={name.trim() !== '' && held.length > 0}
      write={issue}
      onClose={onClose}
    >
      <div class="fields">
        <TextField
          label="Holder"
          placeholder="The name in their changesets"
          value={name}
          onInput={setName}
        />
        <TextField label="Last day, if any" type="date" value={lastDay} onInput={setLastDay} />
      </div>
      <div class="field" role="group" aria-label="Roles">
        <h3>Roles</h3>
        {roles.length === 0 && 'A token needs a role. Make one first.'}
        {roles.map(({ id }) => (
          <Checkbox
            label={id}
            checked={held.includes(id)}
            onChange={(checked) =>
              setHeld(checked ? [...held, id] : held.filter((each) => each !== id))
            }
          />
        ))}
      </div>
    </FormDialog>
  );
}
