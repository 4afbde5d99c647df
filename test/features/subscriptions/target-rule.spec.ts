import assert from 'node:assert/strict';
import { shownUrl } from '../../../src/domain/feeds/webhook-url.js';
import { backoffMs } from '../../../src/features/subscriptions/webhooks/delivery.js';
import { TargetRule } from '../../../src/features/subscriptions/webhooks/target-rule.js';

// Only functions are called here. No name is resolved, and nothing connects.
const refused = { code: 'webhook.target-refused' };
const check = (host, allow = '') => new TargetRule(allow).require(new URL(`http://${host}/`));

describe('The target rule of webhooks', () => {
  it('refuses loopback and link-local hosts in every spelling', () => {
    const hosts = `127.0.0.1 127.9.9.9:8080 127.1 2130706433 0x7f.1 0177.0.0.1 0.0.0.0 0 localhost
      LOCALHOST. app.localhost example.org@127.0.0.1 169.254.10.20 [::1] [::] [fe80::1] [febf::1]
      [::ffff:127.0.0.1] [::ffff:a9fe:a14] [::127.0.0.1] [64:ff9b::127.0.0.1]`;
    for (const host of hosts.split(/\s+/)) assert.throws(() => check(host), refused, host);
  });

  it('allows the rest, private networks included', () => {
    const hosts = `example.org localhost.example.org 10.0.0.5 192.168.1.1 192.0.2.1 169.255.0.1
      128.0.0.1 [2001:db8::1] [fd12::1] [::ffff:192.0.2.1]`;
    for (const host of hosts.split(/\s+/)) assert.doesNotThrow(() => check(host), host);
  });

  it('allows the hosts that are listed, on a listed port only', () => {
    const allow = '127.0.0.1, LocalHost:80 ::1,[fe80::1]:9000';
    for (const host of ['127.0.0.1:1', 'localhost', '[::1]:2', '[fe80::1]:9000'])
      assert.doesNotThrow(() => check(host, allow), host);
    for (const host of ['127.0.0.2', 'localhost:81', '[fe80::1]'])
      assert.throws(() => check(host, allow), refused, host);
    assert.throws(() => new TargetRule('127.0.0.0/8'), /Give HOST or HOST:PORT/);
  });

  it('judges the addresses that the socket is given', () => {
    const outcome = (found, allow = '') => {
      let result;
      const resolve = (_host, _options, answer) => answer(null, found, 4);
      const lookup = new TargetRule(allow).lookupFor(new URL('https://hooks.example/'), resolve);
      lookup('hooks.example', {}, (error, address) => (result = error?.code ?? address));
      return result;
    };
    assert.equal(outcome('192.0.2.1'), '192.0.2.1');
    assert.equal(outcome('127.0.0.1'), refused.code);
    assert.equal(outcome([{ address: '192.0.2.1' }, { address: 'fe80::1%eth0' }]), refused.code);
    assert.equal(outcome('127.0.0.1', 'hooks.example'), '127.0.0.1');
  });
});

describe("A webhook's URL in a read", () => {
  it('keeps plain words, and hides what may be a token', () => {
    const shown = (url) => shownUrl(new URL(url));
    assert.equal(shown('https://example.org/v2/cmdb-events'), 'https://example.org/v2/cmdb-events');
    assert.equal(
      shown('https://example.org/services/T01/9f8e7d6c5b4a#x'),
      'https://example.org/services/***/***',
    );
  });
});

describe('The wait before a retry', () => {
  it('starts under a second, doubles up to a limit, and heeds Retry-After up to another', () => {
    const waits = [1, 2, 3, 5000].map((failures) => backoffMs(failures, 0, 0));
    assert.deepEqual(waits, [250, 500, 1000, 30_000]);
    assert.deepEqual([backoffMs(1, 4000), backoffMs(1, 1e12)], [4000, 86_400_000]);
  });
});
