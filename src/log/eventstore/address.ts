import { Refusal } from '../../domain/refusal.js';

/** An EventStoreDB URL, taken apart. */
export interface Address {
  /** For messages. */
  readonly hosts: string;
  /** Whether it names several nodes, of which another may take the lead. */
  readonly isCluster: boolean;
  /** Starts the name of every stream. */
  readonly prefix: string;
  readonly credentials: { readonly username: string; readonly password: string };
  /** Holds no credentials, because the client prints it in its warnings and errors. */
  connectionString(leader?: string): string;
}

const shape = /^(esdb|kurrentdb)(\+discover)?:\/\/(?:([^@/?]*)@)?([^@/?]+)\/?(?:\?([^@]*))?$/;
const hostShape = /^[\w.-]+(:\d{1,5})?$/;
// Strata needs the leader, and with throwOnAppendFailure off a conflict would pass for success.
const overridden = new Set(['streamprefix', 'nodepreference', 'throwonappendfailure']);
// The client would wait 5 seconds for each node that is gone, and go on looking long after the
// connection has given that attempt up.
const discoveryDefaults = { gossipTimeout: 1, maxDiscoverAttempts: 1 };

export function parseAddress(url: string): Address {
  const [, , discover = '', user, hosts, query = ''] = shape.exec(url.trim()) ?? [];
  if (!hosts?.split(',').every((host) => hostShape.test(host))) {
    throw badUrl(
      'it must look like esdb://user:password@host:2113 or esdb://host:2113?tls=false, ' +
        'with any @, / or ? in the password percent-encoded',
    );
  }
  const options = query
    .split('&')
    .filter(Boolean)
    .map((text) => {
      const [key = '', value] = text.split('=');
      return { key: key.toLowerCase().replace(/[\s_-]/g, ''), value, text };
    });
  const option = (name: string) => options.findLast(({ key }) => key === name)?.value;

  const prefix = option('streamprefix') ?? 'strata';
  if (!/^[\w.]{1,64}$/.test(prefix)) {
    throw badUrl('streamPrefix must be 1 to 64 letters, digits, dots or underscores');
  }
  if (user === undefined && option('tls') !== 'false') {
    throw badUrl('it needs user:password@ before the host, or ?tls=false for an insecure server');
  }
  const passed = options.filter(({ key }) => !overridden.has(key)).map(({ text }) => text);
  const isCluster = discover !== '' || hosts.includes(',');
  for (const [name, value] of Object.entries(isCluster ? discoveryDefaults : {})) {
    if (option(name.toLowerCase()) === undefined) passed.push(`${name}=${value}`);
  }
  const search = passed.length > 0 ? `?${passed.join('&')}` : '';
  return {
    hosts,
    isCluster,
    prefix,
    // Without TLS the client sends none, but needs some to choose the safe kind of append.
    credentials: parseCredentials(user ?? 'none:none'),
    connectionString: (leader) =>
      leader ? `esdb://${leader}${search}` : `esdb${discover}://${hosts}${search}`,
  };
}

function parseCredentials(user: string): Address['credentials'] {
  const [username = '', ...rest] = user.split(':');
  try {
    return { username: decodeURIComponent(username), password: decodeURIComponent(rest.join(':')) };
  } catch {
    throw badUrl('a % in the user name or password must be written as %25');
  }
}

export function badUrl(cause: string): Refusal {
  return new Refusal('invalid', 'log.bad-url', `The EventStoreDB URL cannot be used: ${cause}.`);
}
