import { href } from '../core/address.js';
import { api } from '../core/api.js';
import { number } from '../core/format.js';
import type { Receipt } from '../core/types.js';
import { Actions } from '../ui/data-table.js';
import { DialogButton } from '../ui/dialog-button.js';
import { FormDialog } from '../ui/form-dialog.js';
import { CiLink } from '../ui/parts.js';
import { tellWritten } from '../ui/toasts.js';
import { Findings } from './findings.js';
import { IfPermitted } from './if-permitted.js';

/** @limit The console | CIs that are compared for a merge */
export const comparedAtMost = 6;

interface Duplicate {
  readonly ciids: readonly string[];
  readonly labels: readonly string[];
  readonly count: number;
  readonly reason: string;
}

export const Duplicates = () => (
  <Findings<Duplicate> kind="duplicates" headings={['CIs', 'Why', '']} none="No CIs look alike">
    {({ ciids, labels, count, reason }) => {
      const shown = ciids.slice(0, comparedAtMost);
      return (
        <tr key={ciids.join()}>
          <td>
            <div class="row wrap">
              {shown.map((ciid, index) => (
                <CiLink ciid={ciid} name={labels[index]} />
              ))}
              {count > shown.length && `and ${number(count - shown.length)} more`}
            </div>
          </td>
          <td class="muted">{reason}</td>
          <Actions>
            <a class="button" href={href(`merge/${shown.join()}`)}>
              Side by side
            </a>
            <NotTheSame ciids={ciids} />
          </Actions>
        </tr>
      );
    }}
  </Findings>
);

export function NotTheSame({ ciids, onDone }: { ciids: readonly string[]; onDone?: () => void }) {
  const [route, body] = ['quality/duplicates/dismiss', { ciids }];
  return (
    <IfPermitted route={route} body={body}>
      <DialogButton label="Not the same…">
        {(close) => (
          <FormDialog
            title={`These ${number(ciids.length)} CIs are not the same`}
            verb="Keep them apart"
            write={(query) =>
              api<Receipt>('POST', route, { query, body }).then(tellWritten).then(onDone)
            }
            onClose={close}
          >
            <p>They stay as they are, and are no longer listed as duplicates.</p>
          </FormDialog>
        )}
      </DialogButton>
    </IfPermitted>
  );
}
