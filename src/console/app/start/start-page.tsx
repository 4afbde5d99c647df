import { useRef, useState } from 'preact/hooks';
import { go, href } from '../core/address.js';
import { draftOf } from '../core/drafts.js';
import { isPast, manages } from '../core/estate.js';
import { Icon } from '../ui/icon.js';
import { PageHead } from '../ui/parts.js';
import { Empty } from '../ui/states.js';
import { DiscoveryPlan } from './discovery-plan.js';
import { TablePlan } from './table-plan.js';

const isTable = ({ name }: File) => /\.(csv|tsv|txt|xlsx?|ods)$/i.test(name);

/** From files to linked CIs, for somebody who knows nothing of the model yet. */
export function StartPage({ isFirst }: { isFirst?: boolean }) {
  const [files, setFiles] = draftOf<readonly File[]>('files to import');
  const [first, ...others] = files ?? [];
  if (isPast.value) return <Empty title="The past is read-only" />;
  if (!manages.value)
    return (
      <Empty title="Starting from a file changes the model">
        That takes the permission ok.management. A grid imports into the model that there is.
      </Empty>
    );
  const open = (chosen: readonly File[]) => {
    setFiles(chosen);
    // An empty server shows this page in place of any other, but only until it has a layer.
    go('start');
  };
  const close = () => setFiles();
  return (
    <div class="page start">
      <PageHead
        title="Start from a file"
        about={files
          ?.map(({ name }) => name)
          .slice(0, 3)
          .join(', ')}
      >
        {files && <button onClick={close}>Choose another file</button>}
      </PageHead>
      {!files || !first ? (
        <DropZone isFirst={isFirst} onFiles={open} />
      ) : !files.some(isTable) ? (
        <DiscoveryPlan files={files} onDone={close} />
      ) : others.length === 0 ? (
        <TablePlan file={first} onDone={close} />
      ) : (
        <p class="note warn">Import spreadsheets one at a time, as each has columns of its own.</p>
      )}
    </div>
  );
}

function DropZone(props: { isFirst?: boolean; onFiles: (files: readonly File[]) => void }) {
  const input = useRef<HTMLInputElement>(null);
  const [isOver, setOver] = useState(false);
  const take = (files?: FileList | null) => files?.length && props.onFiles([...files]);
  const dragging = (event: DragEvent) => {
    event.preventDefault();
    setOver(event.type === 'dragover');
    if (event.type === 'drop') take(event.dataTransfer?.files);
  };
  return (
    <div
      class={isOver ? 'card empty drop-zone over' : 'card empty drop-zone'}
      onDragOver={dragging}
      onDragLeave={dragging}
      onDrop={dragging}
    >
      <strong>Drop a spreadsheet or a discovery file here</strong>
      <p>
        CSV or xlsx with a row of headings, or what Ansible, nmap, Terraform and other tools write.
        Nothing is saved until you have checked it.
      </p>
      <button class="primary" onClick={() => input.current?.click()}>
        <Icon name="upload" /> Choose a file
      </button>
      <input
        ref={input}
        type="file"
        hidden
        multiple
        aria-label="File to start from"
        onChange={(event) => take(event.currentTarget.files)}
      />
      {props.isFirst && (
        <p>
          No file? <a href={href('model/layers/+')}>Create the first layer</a> by hand, or look
          around a made-up estate with <code>strata serve --demo</code>.
        </p>
      )}
    </div>
  );
}
