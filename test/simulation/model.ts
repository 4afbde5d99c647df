// The rules of docs/reference/concepts.md in the plainest form. It shares no code with the product.

export const MASK = Symbol('mask');

export class Refused extends Error {
  constructor(readonly status) {
    super(`refused with ${status}`);
  }
}

/**
 * Everything at one position, by place: `value LAYER CI NAME`, `link LAYER FROM PREDICATE TO`,
 * `status CI`, `known CI`, `trait ID`, `generator ID` and `layer ID`.
 */
export class State {
  constructor(readonly places = new Map()) {}

  copy() {
    return new State(new Map(this.places));
  }

  get(...place) {
    return this.places.get(place.join(' '));
  }

  /** Undefined empties the place. */
  put(place, held) {
    if (held === undefined) this.places.delete(place.join(' '));
    else this.places.set(place.join(' '), held);
    if (place[0] === 'value' && held !== undefined) this.places.set(`known ${place[2]}`, true);
  }

  /** Each place of a kind, as its words followed by what it holds. */
  all(kind) {
    return [...this.places]
      .filter(([key]) => key.startsWith(`${kind} `))
      .map(([key, held]) => [...key.split(' ').slice(1), held]);
  }

  status(ci) {
    return this.get('status', ci) ?? 'normal';
  }

  /** What differs in a later state. A CI that becomes known is no change of its own. */
  changesTo(later) {
    return [...new Set([...this.places.keys(), ...later.places.keys()])]
      .filter((key) => this.places.get(key) !== later.places.get(key) && !key.startsWith('known'))
      .map((key) => ({
        place: key.split(' '),
        before: this.places.get(key),
        after: later.places.get(key),
      }));
  }
}

/** A whole copy of the state for each position. */
export class History {
  readonly states = [new State()];
  readonly times = [undefined];
  readonly purged = new Set();
  readonly purgePositions = new Set();

  get head() {
    return this.states.length - 1;
  }

  get now() {
    return this.states[this.head];
  }

  append(state, time) {
    this.states.push(state);
    this.times.push(time);
  }

  changesAt(position) {
    return this.states[position - 1].changesTo(this.states[position]);
  }

  purge(ci, time) {
    for (const { places } of this.states) {
      for (const key of places.keys()) if (key.includes(ci)) places.delete(key);
    }
    this.append(this.now.copy(), time);
    this.purged.add(ci);
    this.purgePositions.add(this.head);
  }
}

export function fits({ type, min, minLength, oneOf, pattern }, value) {
  if (type === 'integer') {
    return (typeof value === 'bigint' || Number.isInteger(value)) && !(value < min);
  }
  return (
    typeof value === 'string' &&
    value.length >= (minLength ?? 0) &&
    (oneOf?.includes(value) ?? true) &&
    new RegExp(pattern ?? '').test(value)
  );
}

export const nameOf = ({ identifier, name }) => name ?? identifier;

/** A state seen through a layerset. */
export class View {
  private readonly stored = new Map();
  private readonly entries = new Map();
  private readonly links;
  private readonly stages;

  constructor(
    readonly state,
    readonly layers,
    readonly definitions = state,
  ) {
    this.links = state.all('link');
    this.stages = layers.toReversed().flatMap((layer) =>
      definitions
        .get('layer', layer)
        .split(',')
        .filter(Boolean)
        .map((id) => ({ layer, id })),
    );
    for (const [layer, ci, name, value] of state.all('value')) {
      if (!layers.includes(layer)) continue;
      this.stored.set(ci, [...(this.stored.get(ci) ?? []), { layer, name, value }]);
    }
  }

  /** All entries of a CI once so many generators have run, the winning ones first. */
  entriesOf(ci, count = this.stages.length) {
    const key = `${count} ${ci}`;
    if (!this.entries.has(key)) {
      const entries = count > 0 ? this.generate(ci, count - 1) : (this.stored.get(ci) ?? []);
      const rank = ({ layer }) => this.layers.indexOf(layer);
      this.entries.set(
        key,
        entries.toSorted((a, b) => rank(a) - rank(b)),
      );
    }
    return this.entries.get(key);
  }

  private generate(ci, stage) {
    const { layer, id } = this.stages[stage];
    const { body, run } = this.definitions.get('generator', id);
    const readerOf = (each) => (name) => topValue(this.entriesOf(each, stage), name);
    const related = (direction) =>
      this.related(ci, { predicate: 'located_in', direction }).map(readerOf);
    const value = this.stored.has(ci) ? run(readerOf(ci), related) : undefined;
    const made = value === undefined ? [] : [{ layer, name: body.attributeName, value, id }];
    return [...made, ...this.entriesOf(ci, stage)];
  }

  value(ci, name) {
    return topValue(this.entriesOf(ci), name);
  }

  related(ci, { predicate, direction }) {
    const others = this.links
      .filter(
        ([, from, each, to]) => each === predicate && (direction === 'out' ? from : to) === ci,
      )
      .filter(([, from, , to]) => this.link(from, predicate, to) === true)
      .map(([, from, , to]) => (direction === 'out' ? to : from));
    return [...new Set(others)].sort();
  }

  link(from, predicate, to, layers = this.layers) {
    return layers.map((layer) => this.state.get('link', layer, from, predicate, to)).find(Boolean);
  }

  /** With all that it inherits. */
  trait(id) {
    const own = this.definitions.get('trait', id);
    if (!own) throw new Refused(404);
    const parts = [own, ...(own.parents ?? []).map((parent) => this.trait(parent))];
    return {
      attributes: parts.flatMap(({ attributes }) => attributes),
      relations: parts.flatMap(({ relations }) => relations ?? []),
    };
  }

  /** Null if the CI lacks the trait. */
  entity(id, ci) {
    const { attributes, relations } = this.trait(id);
    const entity = {};
    for (const attribute of attributes) {
      const value = this.value(ci, nameOf(attribute));
      if (attribute.required && !fits(attribute, value)) return null;
      entity[attribute.identifier] = fits(attribute, value) ? value : null;
    }
    for (const relation of relations) {
      const { length } = (entity[relation.identifier] = this.related(ci, relation));
      if (relation.min && (length < relation.min || length > relation.max)) return null;
    }
    return entity;
  }

  /** In CIID order. */
  cis() {
    return this.state
      .all('known')
      .map(([ci]) => ci)
      .sort();
  }

  list(id, passes, status = 'normal') {
    this.trait(id);
    return this.cis()
      .filter((ci) => this.state.status(ci) === status)
      .map((ciid) => ({
        ciid,
        entity: this.entity(id, ciid),
        ...(status !== 'normal' && { status }),
      }))
      .filter(({ entity }) => entity && passes(entity, this));
  }
}

function topValue(entries, name) {
  const value = entries.find((entry) => entry.name === name)?.value;
  return value === MASK ? undefined : value;
}

const sortKey = (value) =>
  typeof value === 'string'
    ? value.toLowerCase().replace(/\d+/g, (digits) => digits.padStart(12, '0'))
    : value;

export function compare(a, b) {
  return Number(sortKey(a) > sortKey(b)) - Number(sortKey(a) < sortKey(b));
}

/** Sorts items that are in CIID order by keys such as `-cpu`. */
export function sorted(items, keys) {
  return items.toSorted((a, b) => {
    for (const key of keys) {
      const [left, right] = [a, b].map(({ entity }) => entity[key.replace('-', '')]);
      const order =
        left === null || right === null
          ? Number(left === null) - Number(right === null)
          : compare(left, right) * (key.startsWith('-') ? -1 : 1);
      if (order) return order;
    }
    return 0;
  });
}
