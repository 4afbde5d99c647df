import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { stringify } from 'yaml';
import { parseJson } from '../../../src/domain/json.js';
import { Refusal } from '../../../src/domain/refusal.js';
import { seeded } from '../../support/property.js';
import { startServer } from '../../support/server.js';
import { describeWithShared, sharedPath } from '../../support/shared.js';
import { formatOf, read } from './reading.js';
import { machinesIn, postFiles } from './support.js';

const fields = {
  hostname: 'hostname',
  serial: 'serial',
  uuid: 'uuid',
  cloudId: 'cloud_id',
  os: 'os',
  cpus: 'cpus',
  memoryMb: 'memory_mb',
  ips: 'ips',
  macs: 'macs',
};
const inOrder = (machines) =>
  machines.map((each) => JSON.stringify(each, Object.keys(fields))).sort();

describeWithShared('The files of real discovery tools', function () {
  this.timeout(60_000);
  const load = (file) => readFileSync(sharedPath('data/discovery', file));
  const cases = JSON.parse(load('expected.json').toString()).map((each) => ({
    ...each,
    format: each.format.split('-')[0],
    bytes: load(each.file),
  }));
  let api;
  before(async () => (api = await startServer()));
  after(() => api.close());

  for (const [index, { file, format, bytes, machines }] of cases.entries()) {
    it(`${file} gives its machines`, async () => {
      assert.equal(formatOf(bytes), format);
      const id = `s${index}`;
      await api.put(`sources/${id}`, { format, layers: [] });
      const { status, text } = await postFiles(api, `sources/${id}/runs`, {
        file: bytes.toString(),
      });
      assert.equal(status, 200, text);
      const found = (await machinesIn(api, id)).map((entity) =>
        Object.fromEntries(
          Object.entries(fields).map(([name, identifier]) => [
            name,
            entity[identifier] ?? undefined,
          ]),
        ),
      );
      assert.deepEqual(inOrder(found), inOrder(machines));
    });
  }

  it('gives the same after a shell or an editor has had them', async () => {
    for (const { file, format, bytes } of cases) {
      const text = bytes.toString();
      const forms = {
        powerShell: Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le'),
        mark: `\ufeff${text}`,
        banner: `Authorized use only!\n[WARNING]: a {thing} is deprecated\n\n${text}\nConnection closed.\n`,
        ...(file.endsWith('.json') && {
          yaml: stringify(parseJson(text), { aliasDuplicateObjects: false }),
        }),
      };
      const { machines, isComplete } = await read(format, bytes);
      for (const [name, form] of Object.entries(forms)) {
        const again = await read(format, form);
        assert.deepEqual(
          [formatOf(form), again.machines, again.isComplete],
          [format, machines, isComplete],
          `${file} ${name}`,
        );
      }
    }
  });

  /** Undefined if it is refused. Any other error is a fault of the reader. */
  const attempt = (format, content, source?) =>
    read(format, content, source).catch((error) => {
      if (!(error instanceof Refusal)) throw error;
    });
  const mayRemove = (outcome) => Boolean(outcome?.isComplete);

  it('lets no file of another format remove anything', async () => {
    const formats = [...new Set(cases.map(({ format }) => format)), 'table'];
    for (const { file, format, bytes } of cases) {
      for (const other of formats.filter((each) => each !== format))
        assert.ok(!mayRemove(await attempt(other, bytes)), `${file} as ${other}`);
    }
  });

  const anyCase = fc
    .constantFrom<ReturnType<typeof JSON.parse>>(...cases.keys())
    .map((index) => cases[index]);

  it('lets no cut file remove anything', () =>
    fc.assert(
      fc.asyncProperty(anyCase, fc.nat(), async ({ format, bytes }, at) => {
        const cut = bytes.subarray(0, at % bytes.toString('latin1').trimEnd().length);
        assert.ok(!mayRemove(await attempt(format, cut)));
      }),
      seeded(200),
    ));

  it('refuses or reads a damaged file, and quotes nothing of it', () => {
    const debris = fc.constantFrom(
      '"',
      '{',
      '}',
      '[',
      '<',
      '>',
      '&',
      '\\',
      '\0',
      '\n',
      ':',
      ',',
      '</',
      '\n---\n',
      '',
    );
    return fc.assert(
      fc.asyncProperty(
        anyCase,
        fc.nat(),
        fc.nat(40),
        debris,
        async ({ format, bytes }, place, lost, piece) => {
          const at = place % bytes.length;
          const damaged = Buffer.concat([
            bytes.subarray(0, at),
            Buffer.from(`${piece}hunter2${piece}`),
            bytes.subarray(at + lost),
          ]);
          const said = await read(format, damaged).then(
            ({ warnings }) => warnings.join(),
            (error) => (assert.ok(error instanceof Refusal, error), error.message),
          );
          assert.doesNotMatch(said, /hunter2/);
        },
      ),
      seeded(300),
    );
  });

  it('does not stumble over a value of another type', () => {
    const json = anyCase.filter(({ file }) => file.endsWith('.json'));
    const odd = fc.constantFrom<unknown>(
      null,
      true,
      -1,
      1e300,
      '',
      'x',
      [],
      [null],
      [[1]],
      {},
      { toString: 1 },
    );
    return fc.assert(
      fc.asyncProperty(
        json,
        fc.integer({ min: 2, max: 60 }),
        fc.nat(),
        odd,
        async ({ format, bytes }, every, offset, value) => {
          let count = offset;
          const changed = JSON.parse(bytes.toString(), (_key, each) =>
            count++ % every === 0 ? value : each,
          );
          await attempt(format, JSON.stringify(changed));
        },
      ),
      seeded(300),
    );
  });
});
