import { Readable } from 'node:stream';
import { setImmediate } from 'node:timers/promises';
import { ZipFile } from 'yazl';
import { compareIds, derivedId } from '../../domain/ids.js';
import { type Row, type Snapshot, allRows, relationsFrom } from '../../domain/snapshot/snapshot.js';
import { sorted } from '../../domain/sorting.js';
import { toOmnikeeper } from '../../domain/values/omnikeeper.js';
import { type Work, forEach } from '../../domain/work.js';
import { type Interruption, cooperate } from '../../platform/cooperate.js';
import { dataFile } from './limits.js';

const chunkLength = 64 * 1024;
const rowsPerPause = 4096;

/** What a layer stores, masks included, as an .okl1 file. With `only`, a relation needs both ends in it. */
export function writeLayerFile(
  snapshot: Snapshot,
  layer: string,
  only?: ReadonlySet<Row>,
  signal?: Interruption,
): Readable {
  const zip = new ZipFile();
  const output = zip.outputStream as Readable;
  const data = Readable.from(dataChunks(snapshot, layer, only, signal), { objectMode: false });
  data.on('error', (error) => output.destroy(error));
  output.on('close', () => data.destroy());
  zip.addReadStream(data, dataFile);
  zip.end();
  return output;
}

async function* dataChunks(
  snapshot: Snapshot,
  layer: string,
  only?: ReadonlySet<Row>,
  signal?: Interruption,
): AsyncIterable<string> {
  const rows = await cooperate(rowsByCiid(snapshot, layer, only), signal);
  yield `{"LayerID":${JSON.stringify(layer)},"Attributes":[`;
  yield* listChunks(rows, (row) => {
    const CIID = snapshot.ciidOf(row);
    return snapshot
      .attributes(row)
      .filter((each) => each.layer === layer)
      .map(({ name, entry }) => ({
        ID: derivedId(layer, CIID, name),
        Name: name,
        Value: toOmnikeeper(entry),
        CIID,
      }));
  });
  yield '],"Relations":[';
  yield* listChunks(rows, (row) =>
    relationsFrom(snapshot, row, layer)
      .filter((each) => only?.has(each.other) ?? true)
      .map(({ predicate, other, link }) => {
        const [FromCIID, ToCIID] = [snapshot.ciidOf(row), snapshot.ciidOf(other)];
        const ID = derivedId(layer, FromCIID, predicate, ToCIID);
        return { ID, FromCIID, ToCIID, PredicateID: predicate, Mask: link !== true };
      }),
  );
  yield ']}';
}

/** Not in the order of their rows, which tells when other layers first wrote them. */
function* rowsByCiid(snapshot: Snapshot, layer: string, only?: ReadonlySet<Row>): Work<Row[]> {
  const layers = new Set([layer]);
  const rows: Row[] = [];
  yield* forEach(only ?? allRows(snapshot.rowCount), (row) => {
    const isHeld =
      snapshot.holdsAttribute(row, layers) ||
      snapshot.relations(row, 'out').some((each) => each.layer === layer);
    if (isHeld) rows.push(row);
  });
  return yield* sorted(rows, (a, b) => compareIds(snapshot.ciidOf(a), snapshot.ciidOf(b)));
}

async function* listChunks(
  rows: Iterable<Row>,
  itemsOf: (row: Row) => object[],
): AsyncIterable<string> {
  let [chunk, separator, count] = ['', '', 0];
  for (const row of rows) {
    for (const item of itemsOf(row)) {
      chunk += separator + JSON.stringify(item);
      separator = ',';
    }
    if (chunk.length < chunkLength && ++count % rowsPerPause !== 0) continue;
    yield chunk;
    chunk = '';
    await setImmediate();
  }
  yield chunk;
}
