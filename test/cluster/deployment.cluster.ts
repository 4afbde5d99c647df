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

  it('names the servers that the workflow tests against', () => {
    const tested = read('.github/workflows/cluster.yml').jobs['real-servers'].services;
    for (const [name, { image }] of Object.entries(tested))
      assert.ok(services[name].image.includes(image));
    const { hosts } = parseAddress(services['strata-1'].environment.STRATA_EVENTSTORE_URL);
    assert.equal(hosts, 'eventstore:2113');
  });
});
