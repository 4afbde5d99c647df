import assert from 'node:assert/strict';
import { BlockList } from 'node:net';
import fc from 'fast-check';
import { appearance, fold } from '../../../src/domain/unicode.js';
import { ipText, parseIp } from '../../../src/domain/values/addresses.js';
import { compareSortKeys, sortKeyOf } from '../../../src/domain/values/compare.js';
import { Subnet, orderText } from '../../../src/domain/values/format-keys.js';
import { formats, normalise } from '../../../src/domain/values/formats.js';
import { groupsOfStoredV6 } from '../../../src/domain/values/stored-addresses.js';
import { seeded } from '../../support/property.js';

const spellings = {
  ip: {
    '10.0.0.8': ['010.000.000.008', ' 10.0.0.8\u00a0', '\u200e10.0.0.8', '１０.０.０.８'],
    '10.0.0.8/24': ['10.0.0.8 / 24', '10.0.0.8/255.255.255.0', '10.0.0.8 255.255.255.0'],
    '2001:db8::1:0:0:1/64': ['2001:0DB8:0:0:1:0:0:1/64', '[2001:db8:0:0:1::1]/64'],
    '::ffff:1.2.3.4': ['::FFFF:102:304'],
    '::102:304': ['::1.2.3.4'],
    'fe80::1%eth0': ['[FE80::01%eth0]'],
  },
  mac: {
    '00:1a:2b:03:4d:5e': [
      ...['00-1A-2B-03-4D-5E', '001a.2b03.4d5e', '001A2B034D5E', '0:1a:2b:3:4d:5e'],
      ...['001a2b-034d5e', '001a-2b03-4d5e', '00 1A 2B 03 4D 5E', '00–1a–2b–03–4d–5e'],
    ],
  },
  date: {
    '2027-03-31': [
      ...['31.03.2027', '3/31/2027', '2027/3/31', '31 March 2027', '20270331'],
      ...['2027-03-31 00:00:00', '2027-03-31T00:00:00+09:00'],
    ],
  },
};
const strangers = {
  ip: [
    ...[
      '',
      '10.1',
      '167772161',
      '0x0a.0.0.1',
      '10.0.0.256',
      '10.0.0.1/33',
      '10.0.0.1:80',
      '::/129',
    ],
    ...['10.0.0.1/255.0.255.0', '10.0.0.1%eth0', '1::2::3', '1:2:3:4:5:6:7::8', ':::', '::00001'],
    ...['00:1a:2b:03:4d:5e', '10.0.0.1 10.0.0.2', ':1::2', '1::2:'],
  ],
  mac: ['', '00:1a:2b:03:4d', '00:1a:2b:03:4d:5g', '00:1a-2b:03:4d:5e', '1.12233E+11'],
  date: ['', '2027-02-29', '03/04/2027', '2027-03', '46477', '2027-03-30T15:00:00Z'],
};

const bytes = (length) =>
  fc.array(fc.constantFrom(0, 0, 1, 9, 10, 128, 255), { minLength: length, maxLength: length });
const textOf = (octets) =>
  octets.length === 4
    ? octets.join('.')
    : Buffer.from(octets).toString('hex').match(/..../g).join(':');
const address = fc.oneof(bytes(4), bytes(16));

describe('Formats of texts', () => {
  for (const format of formats) {
    it(`stores one spelling of each ${format}, and takes nothing else for one`, () => {
      for (const [stored, others] of Object.entries(spellings[format]))
        for (const text of [stored, ...others]) assert.equal(normalise(format, text), stored, text);
      for (const text of strangers[format]) assert.equal(normalise(format, text), undefined, text);
    });
  }

  it('never throws, and leaves a stored spelling as it is', () => {
    const unit = fc.constantFrom(...'0 1 12 255 2027 f : :: . / - % [ ] 1.2.3.4'.split(' '), ' ');
    const texts = fc.oneof(fc.string({ unit, maxLength: 12 }), address.map(textOf));
    fc.assert(
      fc.property(fc.constantFrom(...formats), texts, (format, text) => {
        const stored = normalise(format, text);
        if (stored !== undefined) assert.equal(normalise(format, stored), stored);
      }),
      { ...seeded(), numRuns: 2000 },
    );
  });

  it('takes the short way only for what the library would store as it is', () => {
    const group = fc.constantFrom('0', '0', '0', '', '1', 'ffff', '0a', 'A', '12345');
    const texts = fc
      .tuple(
        fc.array(group, { maxLength: 9, size: 'max' }),
        fc.constantFrom('', '', '/64', '/129', '/08', '/'),
      )
      .map(([groups, end]) => groups.join(':') + end);
    const stored = bytes(16).map((octets) => ipText(parseIp(textOf(octets))));
    fc.assert(
      fc.property(fc.oneof(texts, stored), (text) => {
        const [ip, groups] = [parseIp(text), groupsOfStoredV6(text)];
        const isStored = ip !== undefined && ipText(ip) === text && !text.includes('.');
        assert.deepEqual(groups && [...groups], isStored ? ip.address.parts : undefined);
      }),
      { ...seeded(), numRuns: 4000 },
    );
  });

  it('sorts addresses as their bytes', () => {
    const keyOf = (octets) => sortKeyOf(normalise('ip', textOf(octets)), 'ip');
    fc.assert(
      fc.property(address, address, (a, b) => {
        const expected = a.length - b.length || Buffer.compare(Buffer.from(a), Buffer.from(b));
        assert.equal(Math.sign(compareSortKeys(keyOf(a), keyOf(b))), Math.sign(expected));
      }),
      seeded(),
    );
  });

  it("finds in a subnet what Node's own list does, by test and by key", () => {
    const pair = fc
      .constantFrom(4, 16)
      .chain((n) => fc.tuple(bytes(n), bytes(n), fc.nat(n), fc.nat(n * 8)));
    fc.assert(
      fc.property(pair, ([base, other, shared, prefix]) => {
        const family = base.length === 4 ? 'ipv4' : 'ipv6';
        const text = normalise('ip', textOf([...base.slice(0, shared), ...other.slice(shared)]));
        const list = new BlockList();
        list.addSubnet(textOf(base), prefix, family);
        const { has, ranges } = Subnet.parse(`${textOf(base)}/${prefix}`);
        const key = orderText('ip', text);
        const isInRange = ranges.some(({ from, to }) => key >= from && key < to);
        assert.deepEqual([has(text), isInRange], Array(2).fill(list.check(text, family)));
      }),
      { ...seeded(), numRuns: 500 },
    );
  });

  it('takes a host by its address, and no larger network, to be in a subnet', () => {
    const texts = ['10.0.1.0/16', '10.0.1.5/8', '10.0.1.0/24', '10.0.1.0/25', '::1', '10.0.2.0'];
    assert.deepEqual(texts.filter(Subnet.parse('10.0.1.0/24').has), texts.slice(0, 4));
    assert.equal(Subnet.parse('10.0.0.0/24').has('10.0.0.0/8'), false);
  });
});

describe('Folding text', () => {
  it('drops case, accents, widths and what cannot be seen', () => {
    const folded = ['Réseau', 'Re\u0301seau', 'RE\u200bSEAU', 'ｒｅｓｅａｕ'].map(fold);
    assert.deepEqual(folded, Array(4).fill('reseau'));
    assert.equal(fold('Straße\u00a0Łódź–Tromsø'), 'strasse lodz-tromso');
  });

  it('gives one appearance to a text in any case and composition', () => {
    const unit = fc.constantFrom(...'aAİıΣςßẞéÅ\u212a\u0301\u00a0 \tвВ한');
    fc.assert(
      fc.property(fc.string({ unit }), (text) => {
        for (const other of [text.toLowerCase(), text.normalize('NFD'), text.normalize('NFC')])
          assert.equal(appearance(other), appearance(text));
      }),
      seeded(),
    );
  });
});
