import assert from 'node:assert/strict';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { stringifyJson } from '../../src/domain/json.js';
import { startServer } from '../support/server.js';
import { generators, layerIds, traits, values } from './catalogue.js';
import { History, Refused } from './model.js';
import * as questions from './questions.js';
import * as reads from './reads.js';
import * as writes from './writes.js';

const someWrites = [
  [8, writes.raw],
  [10, writes.entity],
  [2, writes.bulk],
  [1, writes.ingest],
  [3, writes.define],
  [2, writes.lifeCycle],
  [2, writes.revert],
];

/** A real server and the model, which are put through the same steps. */
export class Simulation {
  readonly history = new History();
  /** What was done, for the report of a failure. */
  readonly trace = [];
  /** The next page of each unfinished walk, and the check of each open feed. */
  readonly pages = [];
  readonly feeds = [];
  server;
  private readonly chosenCis;
  private readonly madeCis = [];
  private unnamed = 0;

  constructor(
    readonly random,
    private readonly memory?,
  ) {
    this.chosenCis = random.list(8, 8, () => random.uuid());
  }

  async run(steps) {
    this.server = await startServer({ ...this.settings(), memory: this.memory });
    try {
      await this.furnish();
      for (let step = 0; step < steps; step++) await this.step();
      await this.settle();
    } finally {
      await this.server.close();
    }
  }

  /** The CIs that requests may name. */
  cis() {
    return [...this.chosenCis, ...this.madeCis.slice(-4)];
  }

  /** The CIID that the server made for a new CI. A refusal names none, and then any will do. */
  fresh(draft, ciid = `new-${this.unnamed++}`) {
    assert.ok(!draft.get('known', ciid), `The model makes a new CI, but the server took ${ciid}`);
    if (!ciid.startsWith('new')) this.madeCis.push(ciid);
    return ciid;
  }

  note(line) {
    this.trace.push(`@${this.history.head} ${line}`);
  }

  async expect(status, path, headers?) {
    this.note(`GET ${decodeURIComponent(path)}`);
    const answer = await this.server.send('GET', path, undefined, headers);
    assert.equal(answer.status, status, answer.text);
    return answer;
  }

  private step() {
    const { random } = this;
    const someWrite = () => random.weighted(someWrites)(this);
    return random.weighted([
      [60, () => this.write([someWrite()])],
      [16, () => this.write(random.list(2, 8, someWrite))],
      [60, () => reads.list(this)],
      [20, () => this.pages.shift()?.()],
      [24, () => reads.oneCi(this)],
      [8, () => questions.summary(this)],
      [12, () => questions.trend(this)],
      [12, () => questions.spans(this)],
      [6, () => reads.openFeed(this)],
      [4, () => this.feeds.shift()?.()],
      [1, () => this.purge()],
      [2, () => this.restart()],
    ])();
  }

  private async furnish() {
    const { random } = this;
    const first = (kind, forms) => Object.keys(forms).map((id) => [kind, id, forms[id][0]]);
    const layers = layerIds.map((id) => [
      'layer',
      id,
      random.some(Object.keys(generators), 0, 2).join(),
    ]);
    await this.write([
      writes.apply([...layers, ...first('trait', traits), ...first('generator', generators)]),
    ]);
    // Scans and sorts take other paths once there are some hundred CIs.
    const crowd = random.chance(0.2) ? random.list(250, 250, () => random.uuid()) : [];
    const changes = [...this.chosenCis.slice(2), ...crowd].flatMap((ci, index) => [
      [['value', 'base', ci, 'hostname'], `web${index}`],
      ...random
        .some(['cpu', 'os', 'site.slug'], 0, 2)
        .map((name) => [['value', 'base', ci, name], random.pick(values[name])]),
    ]);
    await this.write([writes.rawWrite(changes)]);
  }

  /** Sends the writes at once. Their answers must be those of the model, taking them one by one. */
  private async write(commands) {
    const { history, server } = this;
    const start = history.head;
    const answered = await Promise.all(
      commands.map(async (command) => {
        const { status, body } = await server.send(...command.request);
        const wantsEvents = command.needsEvents && body.changeset;
        const events =
          wantsEvents && (await server.get(`changesets/${body.position}/events?limit=9999`));
        const order =
          status < 300 ? body.position + (body.changeset ? 0 : 0.5) : Number.MAX_SAFE_INTEGER;
        return { command, status, order, answer: { ...body, events: events?.items } };
      }),
    );
    for (const { command, status, answer } of answered.sort((a, b) => a.order - b.order)) {
      const [method, path, body] = command.request;
      const told = stringifyJson({
        ...answer,
        events: undefined,
        warnings: undefined,
        errors: undefined,
      });
      this.note(
        `${method} ${decodeURIComponent(path)} ${stringifyJson(body)?.slice(0, 900)} -> ${status} ${told}`,
      );
      if (status < 300) this.requireAccepted(command, answer);
      else {
        // A refusal does not tell its place in the order, so any moment of the round will do.
        const statuses = history.states
          .slice(start)
          .map((state) => outcome(command, state, {}).status);
        assert.ok(statuses.includes(status), `The model answers ${statuses.join(' or ')}`);
      }
    }
  }

  private requireAccepted(command, answer) {
    const { history } = this;
    const { status, draft, fields } = outcome(command, history.now, answer);
    assert.equal(status, 200, `The model refuses with ${status}`);
    if (fields.changes > 0) history.append(draft, answer.time);
    const expected = { position: history.head, ...fields };
    const given = Object.fromEntries(Object.keys(expected).map((key) => [key, answer[key]]));
    assert.deepEqual(given, expected);
  }

  private async purge() {
    const { random, history, chosenCis } = this;
    const index = random.between(0, chosenCis.length - 1);
    if (!history.now.get('known', chosenCis[index])) return;
    // It changes the past, so what was begun before it is checked first.
    await this.settle();
    const [ci] = chosenCis.splice(index, 1, random.uuid());
    this.note(`purge ${ci}`);
    history.purge(ci, (await this.server.post(`cis/${ci}/purge`)).time);
    await this.server.refused(
      409,
      'POST',
      'changesets',
      writes.rawWrite([[['value', 'base', ci, 'os'], 'x']]).request[2],
    );
  }

  private async restart() {
    while (this.feeds.length > 0) await this.feeds.shift()();
    const settings = this.settings();
    const losesCheckpoint = this.random.chance(0.2);
    this.note(`restart ${stringifyJson({ ...settings, losesCheckpoint })}`);
    const { options } = this.server;
    await this.server.close();
    if (losesCheckpoint) rmSync(join(options.data, 'timeline.checkpoint'), { force: true });
    this.server = await startServer({ ...options, ...settings });
    assert.equal(await this.server.head(), this.history.head);
  }

  private settings() {
    const { random } = this;
    return {
      checkpointEvents: random.pick([1, 1, 1e9]),
      viewMegabytes: random.pick([0, 256, 256]),
    };
  }

  private async settle() {
    while (this.pages.length > 0) await this.pages.shift()();
    while (this.feeds.length > 0) await this.feeds.shift()();
  }
}

/** What the model makes of a write in a state. */
function outcome(command, state, answer) {
  const draft = state.copy();
  try {
    const fields = command.decide(draft, answer);
    const changes = state.changesTo(draft);
    for (const { place, after } of changes) {
      const isLive = [place[2], place[4]].every((ci) => draft.status(ci) === 'normal');
      if (place[0] === 'link' && after === true && !isLive) throw new Refused(422);
    }
    return { status: 200, draft, fields: { changes: changes.length, ...fields } };
  } catch (error) {
    if (error instanceof Refused) return { status: error.status };
    throw error;
  }
}
