// Each function makes a random request, together with its model: `decide(draft, answer)` changes
// the draft or throws `Refused`, and gives the fields that the receipt must have.
// Only CIIDs that the server makes up are taken from the answer.
import {
  generators,
  hostnames,
  layerIds,
  misfits,
  predicates,
  traits,
  values,
} from './catalogue.js';
import { EntityWrite } from './model-entities.js';
import { MASK, Refused, View, nameOf } from './model.js';
import { randomFilter } from './random-filter.js';

const query = (parameters) => new URLSearchParams(parameters).toString();

/** Each change is `[place, held]`. */
export function rawWrite(changes) {
  const bodyOf = ([[kind, layer, ...rest], held]) => {
    const choice = held === MASK ? 0 : held === undefined ? 1 : 2;
    if (kind === 'link') {
      const [from, predicate, to] = rest;
      return { op: ['maskRelation', 'unrelate', 'relate'][choice], layer, from, predicate, to };
    }
    const [ci, name] = rest;
    const op = ['mask', 'remove', 'set'][choice];
    return { op, layer, ci, name, ...(op === 'set' && { value: held }) };
  };
  return {
    request: ['POST', 'changesets', { changes: changes.map(bodyOf) }],
    decide(draft) {
      const isSet = (ci) =>
        changes.some(([place, held]) => place[0] === 'value' && place[2] === ci && isValue(held));
      for (const [[kind, , from, , to], held] of changes) {
        const exists = (ci) => draft.get('known', ci) || isSet(ci);
        if (kind === 'link' && held && !(exists(from) && exists(to))) throw new Refused(422);
      }
      const last = new Map(changes.map((change) => [change[0].join(), change]));
      for (const [place, held] of last.values()) draft.put(place, held);
      // A link creates its ends too, if the value that was to create them is taken back.
      for (const [[kind, , from, , to], held] of last.values())
        if (kind === 'link' && held) for (const ci of [from, to]) draft.put(['known', ci], true);
    },
  };
}

const isValue = (held) => held !== undefined && held !== MASK;

export function raw(simulation) {
  const { random } = simulation;
  const change = () => {
    const layer = random.pick(layerIds);
    const [ci, other] = random.some(simulation.cis(), 2, 2);
    const name = random.chance(0.25) ? 'hostname' : random.pick(Object.keys(values));
    const value = random.pick((random.chance(0.1) && misfits[name]) || values[name]);
    const [place, held] = random.chance(0.7)
      ? [['value', layer, ci, name], value]
      : [['link', layer, ci, random.chance(0.8) ? predicates[0] : predicates[1], other], true];
    return [place, random.chance(0.7) ? held : random.pick([MASK, undefined, undefined])];
  };
  return rawWrite(random.list(1, 6, change));
}

function entityBody(simulation, trait, share) {
  const { random } = simulation;
  const forms = trait === 'server' ? [traits.host[0], traits.server[0]] : [traits[trait][0]];
  const body = {};
  for (const attribute of forms.flatMap(({ attributes }) => attributes)) {
    if (!random.chance(attribute.required ? share : 0.5)) continue;
    body[attribute.identifier] = random.chance(0.08)
      ? null
      : random.pick(values[nameOf(attribute)]);
  }
  for (const { identifier } of forms.flatMap(({ relations }) => relations ?? []))
    if (random.chance(0.3)) body[identifier] = random.some(simulation.cis(), 0, 2);
  return body;
}

export function entity(simulation) {
  const { random } = simulation;
  const { target, path } = entityTarget(random);
  const method = random.pick(['POST', 'PUT', 'PUT', 'PATCH', 'PATCH', 'DELETE']);
  const isByCiid = method !== 'POST' && (method !== 'PUT' || random.chance(0.5));
  const given = isByCiid ? random.pick(simulation.cis()) : undefined;
  const body = entityBody(simulation, target.trait, method === 'PATCH' ? 0.3 : 0.97);
  return {
    request: [method, path(given), method === 'DELETE' ? undefined : body],
    decide(draft, answer) {
      const write = new EntityWrite(draft, target);
      if (method === 'PATCH' || method === 'DELETE') write.requireEntity(given);
      if (method !== 'DELETE') write.requireValid(body);
      const ciid = given ?? write.find(body) ?? simulation.fresh(draft, answer.ciid);
      if (method === 'POST' && write.before.entity(target.trait, ciid)) throw new Refused(409);
      if (method === 'DELETE') write.remove(ciid);
      else write.write(ciid, body, method !== 'PUT');
      return { ciid, entity: write.finish().entity(target.trait, ciid) };
    },
  };
}

export function bulk(simulation) {
  const { random } = simulation;
  const { target, path } = entityTarget(random);
  // Without relations, because two items could say different things about one of them.
  const items = random
    .list(0, 3, () => entityBody(simulation, target.trait, 1))
    .map((body) => ({ ...body, site: undefined, hosts: undefined }))
    .map((body) => Object.fromEntries(Object.entries(body).filter(([, v]) => v !== undefined)));
  const filter = random.chance(0.3) ? randomFilter(random, target.trait) : undefined;
  const pruning = filter ? `&${query({ prune: true, filter: filter.text })}` : '';
  return {
    request: ['PUT', path() + pruning, items],
    decide(draft, answer) {
      const write = new EntityWrite(draft, target);
      items.forEach((body) => write.requireValid(body));
      const dataIds = items.flatMap((body) => write.dataIdIn(body) ?? []);
      if (new Set(dataIds).size < dataIds.length) throw new Refused(422);
      const ciids = items.map(
        (body, at) => write.find(body) ?? simulation.fresh(draft, answer.ciids?.[at]),
      );
      items.forEach((body, at) => write.write(ciids[at], body, false));
      for (const { ciid } of filter ? write.before.list(target.trait, filter.passes) : [])
        if (!ciids.includes(ciid)) write.remove(ciid);
      write.finish();
      return { ciids };
    },
  };
}

function entityTarget(random) {
  const layers = random.some(layerIds, 1, 3);
  const [trait, writeLayer] = [
    random.pick(['host', 'host', 'site', 'server']),
    random.pick(layers),
  ];
  const path = (ci?) => `entities/${trait}${ci ? `/${ci}` : ''}?${query({ layers, writeLayer })}`;
  return { target: { trait, layers, writeLayer }, path };
}

export function ingest(simulation) {
  const { random } = simulation;
  const layers = random.pick([['scan'], ['manual', 'scan'], layerIds]);
  const names = random.some(hostnames, 0, 5);
  const hosts = names.map((hostname) => ({
    hostname,
    ...(random.chance(0.6) && { os: random.pick(values.os) }),
  }));
  const pairs = names.length > 1 && random.chance(0.6) ? [random.some(names, 2, 2)] : [];
  const document = {
    cis: hosts.map((host) => ({
      tempID: `t-${host.hostname}`,
      idMethod: { type: 'ByData', attributes: ['hostname'] },
      attributes: Object.entries(host).map(([name, value]) => ({
        name,
        value: { type: 'Text', isArray: false, values: [value] },
      })),
    })),
    relations: pairs.map(([from, to]) => ({
      from: `t-${from}`,
      predicate: 'located_in',
      to: `t-${to}`,
    })),
  };
  const path = `ingest/genericJSON/data?${query({ writeLayer: 'scan', layers })}`;
  return {
    request: ['POST', path, document],
    needsEvents: true,
    decide(draft, { events = [] }) {
      const before = new View(draft.copy(), layers);
      const find = (name) =>
        before.cis().find((ci) => before.value(ci, 'hostname') === name) ??
        simulation.fresh(
          draft,
          events.find((each) => each.name === 'hostname' && each.value === name)?.ci,
        );
      const ciOf = new Map(names.map((name) => [name, find(name)]));
      for (const key of draft.places.keys()) if (/^\w+ scan /.test(key)) draft.places.delete(key);
      for (const host of hosts) {
        for (const [name, value] of Object.entries(host))
          draft.put(['value', 'scan', ciOf.get(host.hostname), name], value);
      }
      for (const [from, to] of pairs.map((pair) => pair.map((name) => ciOf.get(name)))) {
        const place = ['link', 'scan', from, 'located_in', to];
        const isLive = [from, to].every((ci) => draft.status(ci) === 'normal');
        if (isLive || before.state.get(...place) === true) draft.put(place, true);
      }
    },
  };
}

/** Each definition is `[kind, id, form]`. The form of a layer is its generators, with commas. */
export function apply(definitions) {
  const body = { layers: [], traits: [], generators: [] };
  for (const [kind, id, form] of definitions) {
    const links = kind === 'layer' && { generators: form.split(',').filter(Boolean) };
    body[`${kind}s`].push({ id, ...(links || (form.body ?? form)) });
  }
  return {
    request: ['POST', 'apply', body],
    decide: (draft) => definitions.forEach(([kind, id, form]) => draft.put([kind, id], form)),
  };
}

export function define({ random }) {
  const kind = random.pick(['trait', 'generator', 'layer']);
  if (kind === 'layer')
    return apply([
      [kind, random.pick(layerIds), random.some(Object.keys(generators), 0, 3).join()],
    ]);
  const [id, forms] = random.pick(Object.entries(kind === 'trait' ? traits : generators));
  const form = random.pick(forms);
  if (form) return apply([[kind, id, form]]);
  return {
    request: ['DELETE', `traits/${id}`],
    decide(draft) {
      if (!draft.get('trait', id)) throw new Refused(404);
      draft.put(['trait', id], undefined);
    },
  };
}

export function lifeCycle(simulation) {
  const ci = simulation.random.pick(simulation.cis());
  const statuses = { archive: 'archived', delete: 'deleted', restore: 'normal' };
  const step = simulation.random.pick(['archive', 'delete', 'restore', 'restore', 'restore']);
  return {
    request: ['POST', `cis/${ci}/${step}`],
    decide(draft) {
      if (!draft.get('known', ci)) throw new Refused(404);
      const isTwoSteps = [draft.status(ci), statuses[step]].sort().join() === 'deleted,normal';
      draft.put(['status', ci], step === 'restore' ? undefined : statuses[step]);
      return { status: statuses[step], ...(isTwoSteps && { changes: 2 }) };
    },
  };
}

export function revert({ random, history }) {
  const position = random.between(
    Math.max(2, history.head - random.pick([1, 5, 100])),
    history.head,
  );
  const force = random.chance(0.4);
  return {
    request: ['POST', `changesets/${position}/revert?${query({ force })}`],
    decide(draft) {
      if (history.purgePositions.has(position)) throw new Refused(422);
      // All that it changed has been purged since.
      if (history.changesAt(position).length === 0) throw new Refused(404);
      for (const { place, before, after } of history.changesAt(position)) {
        const current = draft.get(...place);
        if (current !== before && current !== after && !force) throw new Refused(409);
        draft.put(place, before);
      }
    },
  };
}
