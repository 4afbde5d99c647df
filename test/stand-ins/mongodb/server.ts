import { Endpoint } from '../endpoint.js';
import { Faults } from '../faults.js';
import { Catalog } from './commands.js';
import { errorFields } from './errors.js';
import { serveCommands } from './wire.js';

/** A stand-in for one standalone MongoDB without authentication, in memory, on loopback. */
export async function startMongo() {
  const mongo = new MongoStandIn();
  await mongo.comeBack();
  return mongo;
}

class MongoStandIn {
  catalog = new Catalog();
  faults = new Faults();
  /** While true, commands are taken and never answered. */
  silent = false;
  endpoint = new Endpoint((socket) =>
    serveCommands(socket, (...call) => this.handle(socket, ...call)),
  );

  get url() {
    return `mongodb://127.0.0.1:${this.endpoint.port}`;
  }

  /**
   * Spoils the next commands of a name, such as 'update', on a matching collection:
   * - 'cut-before': cuts the connection, and does nothing
   * - 'cut-after': runs the command, and cuts the connection before the answer
   * - 'away-after': runs the command, and goes away before the answer
   * - 'not-primary': refuses it, as a primary that has stepped down does
   */
  failCommand(kind, name, { collection = /(?:)/, times = 1 } = {}) {
    const matches = (request) =>
      Object.keys(request)[0] === name && collection.test(request.collection ?? request[name]);
    return this.faults.add(kind, matches, times);
  }

  cutConnections() {
    this.endpoint.cut();
  }

  /** As in a restart, the data stays and the cursors do not. */
  async goAway() {
    this.catalog.cursors.clear();
    await this.endpoint.close();
  }

  async comeBack() {
    this.silent = false;
    await this.endpoint.open();
  }

  stop() {
    return this.goAway();
  }

  handle(socket, request, reply) {
    if (this.silent) return;
    const fault = this.faults.take(request);
    if (fault === 'cut-before') return socket.destroy();
    if (fault === 'not-primary') {
      return reply(refusal({ codeName: 'NotWritablePrimary', message: 'not primary' }));
    }
    const answer = this.answer(request);
    if (fault === 'cut-after') socket.destroy();
    else if (fault === 'away-after') void this.goAway();
    else reply(answer);
  }

  answer(request) {
    try {
      return { ...this.catalog.run(request), ok: 1 };
    } catch (error) {
      return refusal(error);
    }
  }
}

const refusal = (error) => ({ ok: 0, ...errorFields(error) });
