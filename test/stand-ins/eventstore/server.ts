import { setTimeout as delay } from 'node:timers/promises';
import gossip from '@eventstore/db-client/generated/gossip_grpc_pb.js';
import streams from '@eventstore/db-client/generated/streams_grpc_pb.js';
import { Server, ServerCredentials, status } from '@grpc/grpc-js';
import { Endpoint } from '../endpoint.js';
import { Faults } from '../faults.js';
import { Database } from './database.js';
import * as messages from './messages.js';

const { failure } = messages;
const appendBytesMax = 1024 * 1024;
const messageBytesMax = 16 * 1024 * 1024 - 10_000;

/**
 * A stand-in for an EventStoreDB cluster, in memory, on loopback. Its nodes share one database, so
 * it has no replication lag. `secure` is `{ key, cert, user: 'name:password' }`.
 */
export async function startEventStore({ nodes = 1, secure = undefined } = {}) {
  const store = new EventStoreStandIn(nodes, secure);
  await store.comeBack();
  return store;
}

class EventStoreStandIn {
  database = new Database();
  faults = new Faults();
  subscriptions = new Set();
  /** While true, calls are taken and never answered. */
  silent = false;
  frozen;
  servers = [];

  constructor(nodes, secure) {
    this.secure = secure;
    this.endpoints = Array.from({ length: nodes }, () => this.addNode());
    this.leader = this.endpoints[0];
  }

  get url() {
    const hosts = this.endpoints.map(({ port }) => `127.0.0.1:${port}`).join(',');
    return `esdb://${hosts}?tls=${Boolean(this.secure)}`;
  }

  /**
   * Spoils the next appends to streams whose name matches:
   * - 'cut-before': cuts the connections, and stores nothing
   * - 'cut-after': stores the events, and cuts the connections before the answer
   * - 'timeout-after': stores the events, and answers that the commit timed out
   * - 'denied': stores nothing, and denies access
   * - 'conflict': stores nothing, and answers as a deposed leader whose log differs
   * - 'away-after': stores the events, and goes away before the answer
   */
  failAppend(kind, { stream = /-log$/, times = 1 } = {}) {
    return this.faults.add(kind, (request) => request.append && stream.test(request.append), times);
  }

  /** Cuts the connections half way through the next reads that find several events. */
  failRead({ stream = /-log$/, times = 1 } = {}) {
    return this.faults.add('cut', (request) => request.read && stream.test(request.read), times);
  }

  cutConnections() {
    for (const endpoint of this.endpoints) endpoint.cut();
  }

  /** Ends them without an error, as a server that shuts down may. */
  endSubscriptions() {
    for (const end of this.subscriptions) end();
  }

  /** They stay open and get nothing more, as on a leader that is cut off from its cluster. */
  starveSubscriptions() {
    this.database.removeAllListeners();
  }

  /** The leader falls silent. The others go on naming it until `ms` have passed. */
  async freezeLeader(ms) {
    this.frozen = this.leader;
    await delay(ms);
    await this.changeLeader();
  }

  /** The old leader stays as a follower, unless it is killed. */
  async changeLeader({ kill = false } = {}) {
    const old = this.leader;
    this.leader = this.endpoints[(this.endpoints.indexOf(old) + 1) % this.endpoints.length];
    if (kill) await old.close();
  }

  async goAway() {
    await Promise.all(this.endpoints.map((endpoint) => endpoint.close()));
  }

  async comeBack() {
    this.silent = false;
    await Promise.all(this.endpoints.map((endpoint) => endpoint.open()));
  }

  async stop() {
    await this.goAway();
    for (const server of this.servers) server.forceShutdown();
  }

  addNode() {
    const server = new Server({ 'grpc.max_receive_message_length': messageBytesMax });
    this.servers.push(server);
    const endpoint = new Endpoint((socket) => injector.injectConnection(socket));
    const isSilent = () => this.silent || endpoint === this.frozen;
    const admitted = (handle) => (call, answer) => {
      if (isSilent()) return;
      const refusal = this.refusalOf(call.metadata.getMap(), endpoint);
      if (!refusal) handle.call(this, call, answer);
      else if (answer) answer(refusal);
      else call.emit('error', refusal);
    };
    // BatchAppend is left out on purpose: with this client it can hang or crash the process.
    server.addService(streams.StreamsService, {
      append: admitted(this.append),
      read: admitted(this.read),
      delete: admitted(this.delete),
    });
    server.addService(gossip.GossipService, {
      read: (_, answer) =>
        isSilent() || answer(null, messages.members(this.endpoints, this.leader)),
    });
    const { key, cert } = this.secure ?? {};
    const injector = server.createConnectionInjector(
      this.secure
        ? ServerCredentials.createSsl(null, [{ private_key: key, cert_chain: cert }])
        : ServerCredentials.createInsecure(),
    );
    return endpoint;
  }

  refusalOf(headers, endpoint) {
    if (this.secure && headers.authorization !== `Basic ${btoa(this.secure.user)}`) {
      return failure(status.UNAUTHENTICATED, 'Unauthenticated');
    }
    if (headers['requires-leader'] !== 'true' || endpoint === this.leader) return undefined;
    return failure(status.NOT_FOUND, 'Leader info available', {
      exception: 'not-leader',
      'leader-endpoint-host': '127.0.0.1',
      'leader-endpoint-port': this.leader.port,
    });
  }

  append(call, answer) {
    let options;
    let bytes = 0;
    const events = [];
    call.on('data', (request) => {
      if (request.hasOptions()) return void (options = request.getOptions());
      const event = messages.proposedEvent(request.getProposedMessage());
      bytes += event.data.length + event.metadata.length + 2 * event.type.length;
      events.push(event);
    });
    // A cut also ends the request stream. It is known as a cut only a moment later.
    call.on('end', () =>
      setImmediate(() => {
        if (!call.cancelled && options) this.commit(options, events, bytes, answer);
      }),
    );
  }

  commit(options, events, bytes, answer) {
    if (bytes > appendBytesMax) {
      const trailers = {
        exception: 'maximum-append-size-exceeded',
        'maximum-append-size': appendBytesMax,
      };
      return answer(failure(status.INVALID_ARGUMENT, 'Maximum Append Size Exceeded', trailers));
    }
    const name = messages.streamOf(options);
    const fault = this.faults.take({ append: name });
    if (fault === 'cut-before') return this.cutConnections();
    if (fault === 'denied') return answer(failure(status.UNAUTHENTICATED, 'Unauthenticated'));
    if (fault === 'conflict') return answer(null, messages.appended({ ok: false, current: -1 }));
    const result = this.database.append(name, messages.expectationOf(options), events);
    if (fault === 'cut-after') this.cutConnections();
    else if (fault === 'away-after') void this.goAway();
    else if (fault === 'timeout-after') answer(failure(status.ABORTED, 'Operation timed out'));
    else answer(null, messages.appended(result));
  }

  read(call) {
    const options = call.request.getOptions();
    if (!options.hasStream()) {
      return call.emit('error', failure(status.UNIMPLEMENTED, 'The stand-in has no $all'));
    }
    const where = options.getStream();
    const name = messages.streamOf(where);
    const revision = where.hasRevision() ? Number(where.getRevision()) : undefined;
    const edge = where.hasEnd() ? Infinity : 0;
    const send = (events) => events.forEach((one) => call.write(messages.recorded(name, one)));
    if (options.hasSubscription()) {
      call.write(messages.confirmed());
      // Unlike a read, a subscription starts after the revision that it names.
      send(this.database.read(name, revision === undefined ? edge : revision + 1));
      return this.follow(call, name, send);
    }
    if (!this.database.exists(name)) call.write(messages.notFound(name));
    const backwards = options.getReadDirection() === 1;
    const events = this.database.read(name, revision ?? edge, +options.getCount(), backwards);
    if (events.length > 1 && this.faults.take({ read: name })) {
      send(events.slice(0, events.length >> 1));
      return setTimeout(() => this.cutConnections(), 20);
    }
    send(events);
    call.end();
  }

  follow(call, name, send) {
    const end = () => {
      this.database.off(`appended ${name}`, send);
      this.subscriptions.delete(end);
      call.end();
    };
    this.database.on(`appended ${name}`, send);
    this.subscriptions.add(end);
    call.on('cancelled', end);
  }

  delete(call, answer) {
    const name = messages.streamOf(call.request.getOptions());
    if (this.database.delete(name)) return answer(null, messages.deleted());
    const trailers = {
      exception: 'wrong-expected-version',
      'stream-name': name,
      'expected-version': -2,
      'actual-version': -1,
    };
    answer(failure(status.FAILED_PRECONDITION, 'Delete failed', trailers));
  }
}
