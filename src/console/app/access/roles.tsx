import { useState } from 'preact/hooks';
import { api, path } from '../core/api.js';
import { isBuiltIn, isPast, model } from '../core/estate.js';
import type { Receipt } from '../core/types.js';
import { Actions, DataTable } from '../ui/data-table.js';
import { DialogButton } from '../ui/dialog-button.js';
import { FormDialog, IdField } from '../ui/form-dialog.js';
import { Checkbox } from '../ui/inputs.js';
import { Card, LayerTag } from '../ui/parts.js';
import { RemoveButton } from '../ui/remove-button.js';
import { Empty } from '../ui/states.js';
import { tellWritten } from '../ui/toasts.js';

export interface Role {
  readonly id: string;
  readonly permissions: readonly string[];
}

const management = 'ok.management';

type Right = 'read' | 'write';

const permission = (layer: string, right: Right) => `ok.layer.${layer}#${right}`;

const layersWith = (permissions: readonly string[], right: Right) =>
  permissions.flatMap((each) => new RegExp(`^ok\\.layer\\.(.+)#${right}$`).exec(each)?.[1] ?? []);

export function Roles({ roles }: { roles: readonly Role[] }) {
  const taken = roles.map(({ id }) => id);
  const add = (
    <DialogButton label="New role…">
      {(close) => <RoleDialog taken={taken} onClose={close} />}
    </DialogButton>
  );
  return (
    <Card title="Roles" tools={!isPast.value && add}>
      {roles.length === 0 ? (
        <Empty title="There is no role yet">
          Those who sign in at your provider get the roles that have the same ids there.
        </Empty>
      ) : (
        <DataTable headings={['Role', 'May', '']}>
          {roles.map((role) => (
            <tr key={role.id}>
              <td>
                <strong>{role.id}</strong>
              </td>
              <td>
                <Grants permissions={role.permissions} />
              </td>
              <Actions>
                {!isPast.value && (
                  <>
                    <DialogButton label="Edit…" subject={`the role ${role.id}`}>
                      {(close) => <RoleDialog saved={role} taken={taken} onClose={close} />}
                    </DialogButton>
                    <RemoveButton subject={`the role ${role.id}`} route={path('roles', role.id)}>
                      Everybody who holds it loses what it grants, at once.
                    </RemoveButton>
                  </>
                )}
              </Actions>
            </tr>
          ))}
        </DataTable>
      )}
    </Card>
  );
}

function Grants({ permissions }: Pick<Role, 'permissions'>) {
  if (permissions.length === 0) return <span class="muted">Nothing</span>;
  return (
    <>
      {(['read', 'write'] as const).map((right) => {
        const layers = layersWith(permissions, right);
        return (
          layers.length > 0 && (
            <div class="row wrap">
              {right}
              {layers.map((layer) => (
                <LayerTag layer={layer} />
              ))}
            </div>
          )
        );
      })}
      {permissions.includes(management) && <div>manage the model, access and webhooks</div>}
    </>
  );
}

function RoleDialog(props: { saved?: Role; taken: readonly string[]; onClose: () => void }) {
  const { saved, taken, onClose } = props;
  const [id, setId] = useState(saved?.id ?? '');
  const [permissions, setPermissions] = useState(saved?.permissions ?? []);
  const isTaken = !saved && taken.includes(id);
  const layers = new Set([
    ...model.value.layers.map((layer) => layer.id).filter((layer) => !isBuiltIn(layer)),
    ...layersWith(saved?.permissions ?? [], 'read'),
    ...layersWith(saved?.permissions ?? [], 'write'),
  ]);
  const grant = (...added: string[]) => setPermissions([...new Set([...permissions, ...added])]);
  const deny = (removed: string) => setPermissions(permissions.filter((each) => each !== removed));
  const box = (layer: string, right: Right) => (
    <input
      type="checkbox"
      aria-label={`${right} ${layer}`}
      checked={permissions.includes(permission(layer, right))}
      onChange={({ currentTarget: { checked } }) =>
        checked
          ? grant(permission(layer, 'read'), permission(layer, right))
          : deny(permission(layer, right))
      }
    />
  );
  return (
    <FormDialog
      title={saved ? `The role ${id}` : 'New role'}
      verb="Save"
      isReady={id !== '' && !isTaken}
      write={(query) =>
        api<Receipt>('PUT', path('roles', id), { query, body: { permissions } }).then(tellWritten)
      }
      onClose={onClose}
    >
      {!saved && <IdField id={id} isTaken={isTaken} onInput={setId} />}
      <table class="tabular framed">
        <tr>
          <th scope="col">Layer</th>
          <th scope="col">Read</th>
          <th scope="col">Write</th>
        </tr>
        {[...layers].map((layer) => (
          <tr>
            <td>
              <LayerTag layer={layer} />
            </td>
            <td>{box(layer, 'read')}</td>
            <td>{box(layer, 'write')}</td>
          </tr>
        ))}
      </table>
      <Checkbox
        label="Manage the model, access and webhooks"
        checked={permissions.includes(management)}
        onChange={(checked) => (checked ? grant(management) : deny(management))}
      />
    </FormDialog>
  );
}
