import assert from 'node:assert/strict';
import { buffer } from 'node:stream/consumers';
import fc from 'fast-check';
import { ZipFile } from 'yazl';
import { Refusal } from '../../../src/domain/refusal.js';
import { layerFileLimits } from '../../../src/features/layer-files/limits.js';
import { readLayerFiles } from '../../../src/features/layer-files/read-file.js';
import { ZipArchive } from '../../../src/platform/zip.js';
import { clientWith, reads } from '../../support/access.js';
import { withEstate } from '../../support/estate.js';
import { seeded } from '../../support/property.js';
import { ciid } from '../../support/server.js';

const importPath = 'ImportExportLayer/importLayer';
const exportPath = 'ImportExportLayer/exportLayer';

function packed(data, path = 'data.json') {
  const zip = new ZipFile();
  zip.addBuffer(Buffer.isBuffer(data) ? data : Buffer.from(JSON.stringify(data)), path);
  zip.end();
  return buffer(zip.outputStream);
}

async function unpacked(bytes) {
  const zip = await ZipArchive.open(bytes, layerFileLimits, 'file');
  assert.deepEqual(zip.paths, ['data.json']);
  return JSON.parse((await zip.read('data.json')).toString());
}

async function form(...files) {
  const data = new FormData();
  for (const file of files) data.append('files', new Blob([file]), 'layer.okl1');
  const encoded = new Response(data);
  return [
    Buffer.from(await encoded.arrayBuffer()),
    { 'content-type': encoded.headers.get('content-type') },
  ];
}

const attribute = (number, Name, type, values, isArray = false) => ({
  Name,
  Value: { type, isArray, values },
  CIID: ciid(number),
});
const relation = (from, to, Mask = false) => ({
  FromCIID: ciid(from),
  ToCIID: ciid(to),
  PredicateID: 'runs_on',
  Mask,
});

const sample = {
  LayerID: 'discovery',
  Attributes: [
    attribute(1, 'big', 'Integer', ['9223372036854775807']),
    attribute(1, 'config', 'JSON', ['{"a":   1}']),
    attribute(1, 'hostname', 'Text', ['wéb01']),
    attribute(1, 'seen', 'DateTimeWithOffset', ['2024-03-01T08:00:00.1234567+01:00']),
    attribute(2, 'load', 'Double', ['2.5', '1E+21'], true),
    attribute(2, 'os', 'Mask', ['']),
  ],
  Relations: [relation(1, 2), relation(2, 3, true)],
};

describe('Layer files', () => {
  const context = withEstate();

  async function exported(query) {
    const response = await context.api.send('GET', `${exportPath}?${query}`);
    assert.equal(response.status, 200, response.text);
    const data = await unpacked(response.bytes);
    for (const item of [...data.Attributes, ...data.Relations]) {
      assert.match(item.ID, /^[0-9a-f-]{36}$/);
      delete item.ID;
    }
    data.Attributes.sort((a, b) => (a.CIID + a.Name).localeCompare(b.CIID + b.Name));
    return { data, response };
  }

  it('replaces the layer with a file, and exports the same again', async () => {
    const { api } = context;
    await api.set('discovery', { [ciid(9)]: { stale: true } });
    await api.set('manual', { [ciid(1)]: { owner: 'ops' } });
    assert.equal((await api.post(importPath, ...(await form(await packed(sample))))).changes, 9);
    const { data, response } = await exported('layerID=discovery');
    assert.deepEqual(data, sample);
    assert.match(response.headers.get('content-disposition'), /filename=discovery-\d{14}\.okl1$/);
    assert.equal((await api.post(importPath, response.bytes)).changes, 0);
  });

  it('exports listed CIs with the relations between them, and past moments', async () => {
    const { position } = await context.api.post(importPath, await packed(sample));
    const { data } = await exported(`layerID=discovery&ciids=${ciid(2)}&ciids=${ciid(3)}`);
    assert.deepEqual(data.Attributes, sample.Attributes.slice(4));
    assert.deepEqual(data.Relations, [relation(2, 3, true)]);
    assert.deepEqual((await exported(`layerID=discovery&at=${position - 1}`)).data.Attributes, []);
  });

  it('imports several files as one changeset, or none of them', async () => {
    const { api } = context;
    const [head, first] = [await api.head(), await packed(sample)];
    await api.refused(
      400,
      'POST',
      importPath,
      ...(await form(first, await packed({ ...sample, LayerID: 'nowhere' }))),
    );
    assert.equal(await api.head(), head);
    const receipt = await api.post(
      importPath,
      ...(await form(first, await packed({ ...sample, LayerID: 'manual' }))),
    );
    assert.deepEqual([receipt.position, receipt.changes], [head + 1, 16]);
  });

  it('takes another layer, a folder in the archive and UTF-16', async () => {
    const text = Buffer.from(`\ufeff${JSON.stringify(sample, null, 2)}`, 'utf16le');
    await context.api.post(
      `${importPath}?overwriteLayerID=manual`,
      await packed(text, 'edited/data.json'),
    );
    assert.deepEqual((await exported('layerID=manual')).data, { ...sample, LayerID: 'manual' });
  });

  it('keeps the description of an image as JSON, and says so', async () => {
    const values = ['{"hash":"ab12","fullSize":2048}'];
    const file = await packed({ ...sample, Attributes: [attribute(1, 'logo', 'Image', values)] });
    const { warnings } = await context.api.post(importPath, file);
    assert.equal(warnings[0].code, 'layer-file.images');
    const { data } = await exported('layerID=discovery');
    assert.deepEqual(data.Attributes, [attribute(1, 'logo', 'JSON', values)]);
  });

  it('names what is wrong with a file, and writes nothing', async () => {
    const { api } = context;
    const head = await api.head();
    const withAttributes = (...Attributes) => packed({ ...sample, Attributes });
    for (const [file, pattern] of [
      [Buffer.from('hello'), /no readable \.okl1 file/],
      [await packed(sample, 'other.json'), /lacks the part data\.json/],
      [await packed({ LayerID: 'manual', Relations: [] }), /list "Attributes"/],
      [await withAttributes(attribute(1, 'logo', 'Video', ['{}'])), /Attributes\[0\].*"Video"/],
      [await withAttributes(sample.Attributes[0], sample.Attributes[0]), /"big" twice/],
      [
        await packed({ ...sample, Relations: [relation(1, 2), relation(1, 2, true)] }),
        /both as a mask/,
      ],
      [undefined, /Send the \.okl1 file/],
    ])
      assert.match((await api.refused(400, 'POST', importPath, file)).detail, pattern);
    const [body, headers] = await form(await packed(sample));
    await api.refused(400, 'POST', importPath, body.subarray(0, 200), headers);
    await api.refused(400, 'POST', importPath, 'no parts', headers);
    await api.refused(400, 'POST', importPath, body, { 'content-type': 'multipart/form-data' });
    assert.equal(await api.head(), head);
  });

  it('refuses a file that unpacks to too much, or to more than it declares', async () => {
    const declaring = async (size) => {
      const file = await packed(sample);
      file.writeUInt32LE(size, file.lastIndexOf('PK\x01\x02') + 24);
      return file;
    };
    const problem = await context.api.refused(
      413,
      'POST',
      importPath,
      await declaring(layerFileLimits.unpackedBytes + 1),
    );
    assert.match(problem.detail, /unpacked layer file/);
    await context.api.refused(400, 'POST', importPath, await declaring(10));
  });

  it('needs read to export, and write to import', async () => {
    const reader = await clientWith(context.api, reads('discovery'));
    await reader.get(`${exportPath}?layerID=discovery`);
    await reader.refused(403, 'GET', `${exportPath}?layerID=manual`);
    await reader.refused(403, 'POST', importPath, await packed(sample));
  });
});

describe('A damaged layer file', () => {
  it('is refused, or reads as the sound one', async () => {
    const file = await packed(sample);
    const sound = await readLayerFiles([file]);
    const flips = fc.asyncProperty(
      fc.nat(file.length - 1),
      fc.integer({ min: 1, max: 255 }),
      async (at, bits) => {
        const damaged = Buffer.from(file);
        damaged[at] ^= bits;
        const read = await readLayerFiles([damaged]).catch((error) => error);
        if (!(read instanceof Refusal)) assert.deepEqual(read, sound);
      },
    );
    await fc.assert(flips, seeded(200));
  });
});
