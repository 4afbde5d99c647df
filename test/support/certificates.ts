import { execFileSync } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';

/** The paths of a new authority, and of a certificate from it for loopback. Needs `openssl`. */
export function makeCertificates(folder: string) {
  const authorities = join(folder, 'authorities');
  const authority = join(authorities, 'ca.crt');
  const authorityKey = join(folder, 'ca.key');
  const [certificate, key] = [join(folder, 'node.crt'), join(folder, 'node.key')];
  mkdirSync(authorities, { recursive: true });
  const make = (...flags: string[]) =>
    execFileSync('openssl', [...'req -x509 -newkey rsa:2048 -nodes -days 2'.split(' '), ...flags], {
      stdio: 'pipe',
    });
  make('-subj', '/CN=Test authority', '-keyout', authorityKey, '-out', authority);
  make(
    ...['-subj', '/CN=node', '-keyout', key, '-out', certificate],
    ...['-CA', authority, '-CAkey', authorityKey],
    ...[
      'basicConstraints=critical,CA:FALSE',
      'subjectAltName=DNS:localhost,IP:127.0.0.1',
      'keyUsage=digitalSignature,keyEncipherment',
      // The nodes of a cluster show it to each other as clients too.
      'extendedKeyUsage=serverAuth,clientAuth',
    ].flatMap((extension) => ['-addext', extension]),
  );
  return { authorities, authority, certificate, key };
}
