import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { parseAddress } from '../../src/log/eventstore/address.js';
import { projectRoot } from '../support/shared.js';

const read = (path) => parse(readFileSync(join(projectRoot, path), 'utf8'), { merge: true });

// No Docker engine takes part, so this holds only what can be told from the files.
describe('The Compose file', () => {
  const { services, networks } = read('docker-compose.yml');

  it('opens no database port, and Strata only to this machine', () => {
    for (const { build, ports = [], networks: joined } of Object.values(services)) {
      for (const port of ports) assert.match(port, /^127\.0\.0\.1:\d+:4000$/);
      if (!build) assert.ok(ports.length === 0 && joined.every((name) => networks[name].internal));
    }
  });

  it('has no default for a secret', () => {
    const secrets = Object.values(services)
      .flatMap(({ environment }) => Object.entries(environment))
      .filter(([name]) => /TOKEN|PASSWORD|MONGODB_URL/.test(name));
    assert.ok(secrets.length >= 5);
    for (const [name, value] of secrets) assert.match(value, /\$\{\w+:\?/, name);
  });

  it('has full nodes wait for EventStoreDB alone', () => {
    for (const name of ['strata-1', 'strata-2'])
      assert.deepEqual(Object.keys(services[name].depends_on), ['eventstore']);
  });

  it('takes a MongoDB that starts on every Linux', () => {
    assert.match(services.mongodb.image, /mongo:7\./);
  });

  it('builds on a newer Node than the oldest supported, and the workflow tests both', () => {
    const dockerfile = readFileSync(join(projectRoot, 'Dockerfile'), 'utf8');
    const built = Number(/NODE_VERSION=(\d+)/.exec(dockerfile)[1]);
    const oldest = Number(/\d+/.exec(read('package.json').engines.node));
    assert.ok(built > oldest);
    const { strategy } = read('.github/workflows/cluster.yml').jobs['real-servers'];
    assert.deepEqual(strategy.matrix.node, [oldest, built]);
  });

  it('names the servers that the workflow tests against', () => {
    const tested = read('.github/workflows/cluster.yml').jobs['real-servers'].services;
    for (const [name, { image }] of Object.entries(tested))
      assert.ok(services[name].image.includes(image));
    const { hosts } = parseAddress(services['strata-1'].environment.STRATA_EVENTSTORE_URL);
    assert.equal(hosts, 'eventstore:2113');
  });
});
