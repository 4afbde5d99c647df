import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { promisify } from 'node:util';
import fc from 'fast-check';
import yauzl from 'yauzl';
import yazl from 'yazl';
import { readCheckpoint } from '../../projections/timeline/checkpoint-file.js';
import { backup } from '../../src/log/backup/backup.js';
import { verifyBackup } from '../../src/log/backup/verify.js';
import { writeSampleHistory } from '../compatibility/sample-history.js';
import { seeded } from '../support/property.js';
import { scratchFolder } from '../support/scratch.js';
import { startServer } from '../support/server.js';

/** The bytes with up to three stretches replaced. */
function damaged(bytes, inserts = fc.uint8Array({ maxLength: 8 })) {
  const place = fc.noBias(fc.nat(bytes.length - 1));
  const edit = fc.tuple(place, fc.oneof(fc.nat(8), fc.nat(bytes.length)), inserts);
  const replace = (all, [at, length, insert]) =>
    Buffer.concat([all.subarray(0, at), insert, all.subarray(at + length)]);
  return fc
    .array(edit, { minLength: 1, maxLength: 3 })
    .map((edits) => edits.reduce(replace, bytes))
    .filter((result) => !result.equals(bytes));
}

async function unzip(bytes) {
  const zip = await promisify<Buffer, object, yauzl.ZipFile>(yauzl.fromBuffer)(bytes, {});
  const reads = [];
  zip.on('entry', (entry) => {
    const opened = promisify(zip.openReadStream.bind(zip))(entry);
    reads.push(opened.then(async (stream) => [entry.fileName, await buffer(stream)]));
  });
  await new Promise((resolve) => zip.on('end', resolve));
  return Promise.all(reads);
}

function zipOf(parts) {
  const zip = new yazl.ZipFile();
  for (const [name, bytes] of parts) zip.addBuffer(bytes, name, { compress: false });
  zip.end();
  return buffer(zip.outputStream);
}

describe('A damaged file', () => {
  const file = join(scratchFolder(), 'file');
  const holds = (files, check) => fc.assert(fc.asyncProperty(files, check), seeded(60));
  let api;
  before(async () => {
    api = await startServer({ checkpointEvents: 1, webhookAllow: '127.0.0.1' });
    await writeSampleHistory(api, `${api.url}/health`);
    api = await api.restart();
  });
  after(() => api.close());

  it('is never taken for a backup', async () => {
    await backup({ data: api.options.data }, file);
    await holds(damaged(readFileSync(file)), (bytes) => {
      writeFileSync(file, bytes);
      return assert.rejects(verifyBackup(file), { code: /^backup\./ });
    });
  });

  it('is never read as another checkpoint', async () => {
    const original = join(api.options.data, 'timeline.checkpoint');
    const image = await readCheckpoint(original);
    await holds(damaged(readFileSync(original)), async (bytes) => {
      writeFileSync(file, bytes);
      assert.deepEqual(await readCheckpoint(file).catch(() => image), image);
    });
  });

  it('is read or refused as a workbook, whether its archive or its XML is broken', async () => {
    const { bytes } = await api.send('GET', 'grids/host/export?format=xlsx');
    const statusOf = async (body) => {
      const headers = { 'content-type': 'application/octet-stream' };
      return (await api.send('POST', 'grids/host/import?dryRun=true', body, headers)).status;
    };
    const parts = await unzip(bytes);
    assert.equal(await statusOf(await zipOf(parts)), 200);
    await holds(damaged(bytes), async (body) => assert.ok((await statusOf(body)) < 500));

    const odd = [
      '',
      '-1',
      '0',
      '1e999',
      '4294967296',
      'ZZZZ1',
      'A0',
      's',
      'b',
      'd',
      'e',
      '../..',
      '%',
    ];
    const edits = fc.array(fc.tuple(fc.noBias(fc.nat()), fc.constantFrom(...odd)), {
      maxLength: 4,
    });
    await holds(fc.tuple(fc.noBias(fc.nat(parts.length - 1)), edits), async ([index, changes]) => {
      // Only attribute values and texts change, so that it stays XML and the reader goes on.
      const pieces = String(parts[index][1]).split(/((?<==")[^"]*(?=")|(?<=>)[^<]+(?=<\/))/);
      for (const [at, text] of changes) pieces[1 + 2 * (at % (pieces.length >> 1))] = text;
      const changed = parts.with(index, [parts[index][0], Buffer.from(pieces.join(''))]);
      assert.ok((await statusOf(await zipOf(changed))) < 500);
    });
  });
});
