import { values } from './catalogue.js';
import { compare } from './model.js';

const literal = (value) => (typeof value === 'string' ? `'${value}'` : String(value));
const filter = (text, passes) => ({ text, passes });

/** A filter as PQL, and as a function of an entity and its view. */
export function randomFilter(random, trait, depth = 2) {
  if (depth === 0 || random.chance(0.5)) return randomTest(random, trait);
  const [a, b] = random.list(2, 2, () => randomFilter(random, trait, depth - 1));
  return random.pick([
    filter(`(${a.text}) AND (${b.text})`, (...given) => a.passes(...given) && b.passes(...given)),
    filter(`(${a.text}) OR (${b.text})`, (...given) => a.passes(...given) || b.passes(...given)),
    filter(`NOT (${a.text})`, (...given) => !a.passes(...given)),
  ]);
}

export const identifiersOf = (trait) =>
  trait === 'site' ? ['slug'] : ['hostname', 'cpu', 'os', 'fqdn'];

function randomTest(random, trait) {
  const key = random.pick(identifiersOf(trait));
  const [value, other] = random.list(2, 2, () => random.pick(values[key] ?? values['site.slug']));
  const slug = random.pick(values['site.slug']);
  const test = (text, holds) => filter(`${key} ${text}`, (entity) => holds(entity[key]));
  const ofText = [
    test(`LIKE '*B1*'`, (held) => /b1/i.test(held ?? '')),
    test(`MATCHES '^[dg]'`, (held) => /^[dg]/.test(held ?? '')),
    test('= EMPTY', (held) => !held),
  ];
  const ofSite = [
    filter('site = NULL', ({ site }) => site.length === 0),
    filter(`site.slug = '${slug}'`, ({ site }, view) =>
      site.some((ci) => view.entity('site', ci)?.slug === slug),
    ),
  ];
  return random.pick([
    test(`= ${literal(value)}`, (held) => held === value),
    test(`!= ${literal(value)}`, (held) => held !== value),
    test(`IN (${literal(value)}, ${literal(other)})`, (held) => held === value || held === other),
    test(`< ${literal(value)}`, (held) => held !== null && compare(held, value) < 0),
    test(`>= ${literal(value)}`, (held) => held !== null && compare(held, value) >= 0),
    test('= NULL', (held) => held === null),
    ...(key === 'cpu' ? [] : ofText),
    ...(trait === 'site' ? [] : ofSite),
  ]);
}
