import { MASK, Refused, View, fits, nameOf } from './model.js';

/** The model of one request that writes entities. It changes `draft`, or throws `Refused`. */
export class EntityWrite {
  readonly before;
  private readonly trait;
  private readonly layer;
  private readonly id;
  private readonly written = [];

  constructor(
    private readonly draft,
    { trait, layers, writeLayer },
  ) {
    this.before = new View(draft.copy(), layers);
    this.trait = this.before.trait(trait);
    this.id = trait;
    this.layer = writeLayer;
  }

  requireEntity(ci) {
    if (!this.before.entity(this.id, ci)) throw new Refused(404);
  }

  requireValid(body) {
    for (const attribute of this.trait.attributes) {
      const value = body[attribute.identifier] ?? null;
      if (value !== null && !fits(attribute, value)) throw new Refused(422);
    }
  }

  /** Undefined if a part is missing. */
  dataIdIn(body) {
    return dataId(this.trait, ({ identifier }) => body[identifier]);
  }

  /** The CI that has the body's data ID: an entity if there is one. */
  find(body) {
    const { before, trait } = this;
    const wanted = this.dataIdIn(body);
    const carriers = before.cis().filter((ci) => wanted && dataIdOf(before, trait, ci) === wanted);
    return (
      carriers.find((ci) => before.entity(this.id, ci)) ??
      carriers.find((ci) => before.state.status(ci) === 'normal')
    );
  }

  write(ci, body, isPatch) {
    for (const attribute of this.trait.attributes) {
      const [name, value] = [nameOf(attribute), body[attribute.identifier]];
      if (value !== undefined && value !== null) this.set(ci, name, value);
      else if (isPatch ? value === null : fits(attribute, this.before.value(ci, name)))
        this.draft.put(['value', this.layer, ci, name], undefined);
    }
    const named = this.trait.relations.filter(({ identifier }) => identifier in body);
    for (const relation of named) this.relate(ci, relation, body[relation.identifier]);
    this.written.push({ ci, named });
  }

  remove(ci) {
    for (const attribute of this.trait.attributes)
      this.draft.put(['value', this.layer, ci, nameOf(attribute)], undefined);
    for (const relation of this.trait.relations) this.relate(ci, relation, []);
  }

  /** Gives the view afterwards. */
  finish() {
    const { before } = this;
    const after = new View(this.draft, before.layers);
    for (const { ci, named } of this.written) {
      const isOverfull = named.some((each) => after.related(ci, each).length > each.max);
      if (!after.entity(this.id, ci) || isOverfull) throw new Refused(422);
    }
    for (const [id] of this.draft.all('trait')) {
      const idIn = (view, ci) => view.entity(id, ci) && dataIdOf(view, view.trait(id), ci);
      const ids = after.cis().map((ci) => idIn(after, ci));
      after.cis().forEach((ci, index) => {
        const isShared = ids[index] && ids.indexOf(ids[index]) !== ids.lastIndexOf(ids[index]);
        if (isShared && idIn(before, ci) !== ids[index]) throw new Refused(409);
      });
    }
    return after;
  }

  /** What other layers or a generator supply is not copied. */
  private set(ci, name, value) {
    const { before, layer } = this;
    const place = ['value', layer, ci, name];
    if (before.state.get(...place) === value) return;
    const entries = before.entriesOf(ci).filter((entry) => entry.name === name);
    const isBelow = (entry) => before.layers.indexOf(entry.layer) > before.layers.indexOf(layer);
    const other = entries.find((entry) => (entry.id ? isBelow(entry) : entry.layer !== layer));
    if (other?.value === value && !other.id) this.draft.put(place, undefined);
    else if (entries[0]?.value !== value) this.draft.put(place, value);
  }

  private relate(ci, relation, wanted) {
    const { before, draft, layer } = this;
    const { direction, predicate } = relation;
    const ends = (other) => (direction === 'out' ? [ci, predicate, other] : [other, predicate, ci]);
    const isHeld = (other) => before.state.get('link', layer, ...ends(other)) === true;
    for (const other of before.related(ci, relation)) {
      if (wanted.includes(other)) continue;
      const below = before.layers.slice(before.layers.indexOf(layer) + 1);
      if (relation.max === 1 && wanted.length > 0 && before.link(...ends(other), below) === true)
        draft.put(['link', layer, ...ends(other)], MASK);
      else if (isHeld(other)) draft.put(['link', layer, ...ends(other)], undefined);
    }
    const otherLayers = before.layers.filter((each) => each !== layer);
    for (const other of wanted) {
      if (other === ci || !before.state.get('known', other)) throw new Refused(422);
      if (isHeld(other)) continue;
      const isSupplied = before.link(...ends(other), otherLayers) === true;
      draft.put(['link', layer, ...ends(other)], isSupplied ? undefined : true);
    }
  }
}

function dataId({ attributes }, valueOf) {
  const parts = attributes.filter(({ id, required }) => id && required);
  const isWhole = parts.every((part) => fits(part, valueOf(part)));
  return isWhole ? JSON.stringify(parts.map(valueOf)) : undefined;
}

const dataIdOf = (view, trait, ci) => dataId(trait, (part) => view.value(ci, nameOf(part)));
