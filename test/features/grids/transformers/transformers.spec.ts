import assert from 'node:assert/strict';
import { compare } from 'bcryptjs';
import { Transformers } from '../../../../src/features/grids/transformers/index.js';

const translations = { de: { 'attribute.red': 'Rot' }, en: { 'attribute.red': 'Red' } };
const plugins = {
  tag: async (entries, config) =>
    entries.map((entry) => ({ ...entry, value: config.arguments.tag + entry.value })),
  count: (entries) => entries.length,
  broken: () => assert.fail('out of ink'),
};
const context = {
  translate: (locale, key) => translations[locale]?.[key],
  plugin: (name) => plugins[name],
};
const entry = (value, fieldName = 'name', relation = null) => ({
  type: 'string',
  value,
  fieldName,
  relation,
});

async function apply(key, config, values, locale?) {
  const transform = new Transformers(context).compile([{ key, config }], locale);
  return (await transform(values.map((value) => entry(value)))).map(({ value }) => value);
}

describe('Transformers', () => {
  const others = [5, null, ['a']];
  for (const [key, config, values, expected] of [
    ['caseChange', { mode: 'uppercase' }, ['Web-01', 'ü', ...others], ['WEB-01', 'Ü', ...others]],
    ['changeChase', { mode: 'lowercase' }, ['Web-01'], ['web-01']],
    ['changeCase', { mode: 'lowercase' }, ['Web-01'], ['web-01']],
    ['combine', { glue: '-' }, ['a', 5, null], ['a-5-']],
    ['combine', { glue: '' }, [true, false, 2n ** 60n], ['11152921504606846976']],
    [
      'blur',
      { rule: 'mask' },
      ['secret', 'ab', 'john@example.com', 'a@b.io', ...others],
      ['s*****', 'a***', 'j***@e******.com', 'a***@*****', ...others],
    ],
    [
      'blur',
      { rule: 'mask', visibleDomainSuffix: 0, maskChar: '•' },
      ['😀b@example'],
      ['😀•••@e••••••'],
    ],
    [
      'blur',
      { rule: 'partial' },
      ['1234567890', '1234567', 'abc'],
      ['12****7890', '12****4567', 'a****'],
    ],
    ['blur', { rule: 'partial', visiblePrefix: 1 }, ['1234567890'], ['1*****7890']],
    ['blur', { rule: 'partial', visibleSuffix: 0 }, ['1234567890'], ['12********']],
    ['blur', { rule: 'initials' }, ['John Doe', 'doe, mary ann'], ['J.D.', 'D., M.A.']],
    ['blur', { rule: 'hide' }, ['x', 5], ['[hidden]', 5]],
    [
      'anonymizer',
      { rule: 'md5' },
      ['john.doe@example.com', ...others],
      ['8eb1b522f60d11fa897de1dc6351b7e8', ...others],
    ],
    [
      'translate',
      { prefix: 'attribute.', locale: 'de' },
      ['red', 'blue', 0, '', null],
      ['Rot', 'attribute.blue', 'attribute.0', '', null],
    ],
    ['translate', { prefix: 'attribute.' }, ['red'], ['Red']],
    ['twigOperator', [], ['<a>'], ['{&quot;name&quot;:&quot;&lt;a&gt;&quot;}']],
    ['phpCode', { phpCodeKey: 'tag', arguments: { tag: '#' } }, ['a', 'b'], ['#a', '#b']],
    ['code', { phpCodeKey: 'count' }, ['a', 'b'], [2]],
  ]) {
    it(`applies ${key} ${JSON.stringify(config)}`, async () => {
      assert.deepEqual(await apply(key, config, values), expected);
    });
  }

  it("translates into the column's locale", async () => {
    assert.deepEqual(await apply('translate', {}, ['attribute.red'], 'de'), ['Rot']);
  });

  it('runs in order, each on the list of the one before', async () => {
    const transform = new Transformers(context).compile([
      { key: 'combine', config: { glue: ' - ' } },
      { key: 'caseChange', config: { mode: 'uppercase' } },
    ]);
    const sources = [entry('web01'), entry('Dell', 'name', 'manufacturer'), entry('EU', 'label')];
    assert.deepEqual(await transform(sources), [entry('WEB01 - DELL - EU')]);
  });

  it('shows a template its sources by field and relation', async () => {
    const template =
      '{{ value.host.os }} {{ value["host.os"] }} {{ value.maker.name }} {{ value.ports.name|join("+") }}';
    const transform = new Transformers(context).compile([
      { key: 'twigOperator', config: { template } },
    ]);
    const sources = [
      entry('BSD', 'host.os'),
      entry('Dell', 'name', 'maker'),
      entry('a', 'name', 'ports'),
      entry('b', 'name', 'ports'),
    ];
    assert.deepEqual(await transform(sources), [entry('BSD BSD Dell a+b', 'host.os')]);
  });

  it('refuses an unknown key and a malformed list', () => {
    const transformers = new Transformers(context);
    assert.throws(() => transformers.compile([{ key: 'constructor' }]), {
      code: 'transformer.unknown',
    });
    for (const list of [{}, [null], [{ key: 'blur', config: 1 }]]) {
      assert.throws(() => transformers.compile(list), { code: 'transformer.malformed' });
    }
  });

  for (const [key, config, option] of [
    ['caseChange', { mode: 'title' }, 'mode'],
    ['combine', {}, 'glue'],
    ['blur', { rule: 'mask', minMaskLength: 1e9 }, 'minMaskLength'],
    ['anonymizer', {}, 'rule'],
    ['translate', { prefix: 1 }, 'prefix'],
    ['twigOperator', { template: '{% include "x" %}' }, 'template'],
    ['phpCode', { phpCodeKey: 'missing' }, 'phpCodeKey'],
  ]) {
    it(`lets a bad "${option}" spoil only the cell, and refuses to save it`, async () => {
      const transformers = new Transformers(context);
      const [error, ...rest] = await transformers.compile([{ key, config }])([
        entry('a'),
        entry('b'),
      ]);
      assert.deepEqual([error.type, rest], ['error', []]);
      assert.match(error.value, new RegExp(`^Error applying transformer: .*${option}`));
      assert.throws(
        () => transformers.validate([{ key, config }]),
        new RegExp(`transformers\\[0\\].config.${option}`),
      );
    });
  }

  it('shows the failure of a plugin in the cell', async () => {
    assert.deepEqual(await apply('code', { phpCodeKey: 'broken' }, ['a']), [
      'Error applying transformer: "broken" failed: out of ink',
    ]);
  });

  it('salts bcrypt hashes while the event loop turns', async function () {
    this.timeout(30_000);
    let turns = 0;
    const timer = setInterval(() => turns++, 1);
    const [first, second, number] = await apply('anonymizer', { rule: 'bcrypt' }, [
      'a',
      'a',
      5,
    ]).finally(() => clearInterval(timer));
    assert.match(first, /^\$2y\$10\$.{53}$/);
    assert.notEqual(first, second);
    assert.deepEqual([await compare('a', first), number, turns > 5], [true, 5, true]);
  });

  it('refuses a request that needs too many hashes', () =>
    assert.rejects(apply('anonymizer', { rule: 'bcrypt' }, Array(201).fill('a')), {
      kind: 'too-large',
    }));
});
