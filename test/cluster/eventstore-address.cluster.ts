import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { inspect } from 'node:util';
import fc from 'fast-check';
import { parseAddress } from '../../src/log/eventstore/address.js';
import { openEventLog } from '../../src/log/open.js';
import { changeset, readAll } from '../log/samples.js';
import { startEventStore } from '../stand-ins/eventstore/server.js';
import { makeCertificates } from '../support/certificates.js';
import { seeded } from '../support/property.js';
import { scratchFolder } from '../support/scratch.js';

const open = (eventStoreUrl) => openEventLog({ data: '', eventStoreUrl });
const refusedQuietly = (url, code) =>
  assert.rejects(open(url), (error) => error.code === code && !inspect(error).includes('s3cret'));

describe('An EventStoreDB URL', () => {
  it('gives the client everything but the credentials and the options that Strata sets', () => {
    const anyPassword = fc.property(fc.string({ unit: 'grapheme' }), (password) => {
      const address = parseAddress(
        `kurrentdb+discover://admin:${encodeURIComponent(password)}@db.example:2113/` +
          '?streamPrefix=lab&gossipTimeout=2&throwOnAppendFailure=false&nodePreference=follower',
      );
      assert.deepEqual(address.credentials, { username: 'admin', password });
      assert.equal(address.prefix, 'lab');
      assert.equal(
        address.connectionString(),
        'esdb+discover://db.example:2113?gossipTimeout=2&maxDiscoverAttempts=1',
      );
    });
    fc.assert(anyPassword, seeded());
  });

  it('gives up quickly on a node that is gone, where there is another to ask', () => {
    assert.match(parseAddress('esdb://a,b,c?tls=false').connectionString(), /gossipTimeout=1\b/);
  });

  it('is refused without its password being repeated', async () => {
    for (const url of [
      'http://admin:s3cret@127.0.0.1:1',
      'esdb://admin:s3cret',
      'esdb://admin:a@s3cret@127.0.0.1:1',
      'esdb://admin:1?s3cret@127.0.0.1:1',
      'esdb://admin:s3cret%@127.0.0.1:1',
      'esdb://admin:s3cret@127.0.0.1:1?tls=maybe',
      'esdb://admin:s3cret@127.0.0.1:1?streamPrefix=$all',
      'esdb://admin:s3cret@127.0.0.1:1?tlsCAFile=/no/such/file',
      'esdb://127.0.0.1:1',
    ]) {
      await refusedQuietly(url, 'log.bad-url');
    }
  });

  it('signs in over TLS, and is told when the password is wrong', async function () {
    if (spawnSync('openssl', ['version']).status !== 0) this.skip();
    const made = makeCertificates(scratchFolder());
    const [key, cert] = [made.key, made.certificate].map((file) => readFileSync(file));
    const store = await startEventStore({ secure: { key, cert, user: 'admin:p@ss' } });
    const url = (password) =>
      `esdb://admin:${password}@localhost:${store.leader.port}?tlsCAFile=${made.authority}`;
    try {
      await refusedQuietly(url('s3cret'), 'log.access-denied');
      const log = await open(url('p%40ss'));
      await log.append(0, [changeset(1)]);
      assert.deepEqual(await readAll(log), [changeset(1)]);
      await log.close();
    } finally {
      await store.stop();
    }
  });
});
