import { href } from '../core/address.js';
import { path } from '../core/api.js';
import { Actions } from '../ui/data-table.js';
import { DialogButton } from '../ui/dialog-button.js';
import { CiLink, Time } from '../ui/parts.js';
import { WriteDialog } from '../ui/write-dialog.js';
import { type Finding, Findings } from './findings.js';
import { IfPermitted } from './if-permitted.js';

interface Stale extends Finding {
  readonly source: string;
  readonly lastSeen: string;
}

export const StaleCis = () => (
  <Findings<Stale> kind="stale" headings={['CI', 'Source', 'Last seen', '']} none="No CI is stale">
    {({ ciid, label, source, lastSeen }) => (
      <tr key={`${ciid} ${source}`}>
        <td>
          <CiLink ciid={ciid} name={label} />
        </td>
        <td>
          <a href={href(path('sources', source))}>{source}</a>
        </td>
        <td class="muted">
          <Time time={lastSeen} />
        </td>
        <Actions>
          <IfPermitted route={path('cis', ciid, 'archive')}>
            <DialogButton label="Archive…" subject={label ?? ciid}>
              {(close) => (
                <WriteDialog
                  title={`Archive ${label ?? ciid}`}
                  verb="Archive"
                  route={path('cis', ciid, 'archive')}
                  onClose={close}
                >
                  <p>
                    Archive it if it is gone. It keeps its data, and can be restored. If it still
                    runs, find out why {source} does not reach it.
                  </p>
                </WriteDialog>
              )}
            </DialogButton>
          </IfPermitted>
        </Actions>
      </tr>
    )}
  </Findings>
);
