import type { LogLevel } from './logger.js';
import type { Plugin } from './plugin.js';

/** How one node runs, with the defaults. A class, so that it can be an injection token. */
export class Settings {
  /** The data folder. */
  readonly data: string = 'strata-data';
  readonly host: string = '127.0.0.1';
  /** 0 takes any free port. */
  readonly port: number = 4000;
  /** Without one, it is made on first start and kept in the data folder. */
  readonly adminToken?: string;
  readonly eventStoreUrl?: string;
  readonly mongoDbUrl?: string;
  /** A reader holds no log and no timeline, and answers from MongoDB. */
  readonly role: 'full' | 'reader' = 'full';
  /** A reader stops answering once the projection is older. */
  readonly maxLagSeconds: number = 30;
  readonly logLevel: LogLevel = 'info';
  /** Default: the heap's limit, or three quarters of the machine's or container's memory if less. */
  readonly memoryMegabytes?: number;
  /** The memory that entity views may take before the least used are dropped. */
  readonly viewMegabytes: number = 256;
  /** The fewest events since the last checkpoint that are worth another. */
  readonly checkpointEvents: number = 200_000;
  /** How often it is asked whether a checkpoint is due. */
  readonly checkpointSeconds: number = 30;
  /** How long requests in flight may go on once the server is told to stop. */
  readonly drainSeconds: number = 5;
  /**
   * @limit Subscriptions | Open streams on a node, over all callers | {} (`--max-streams`), then
   * 429
   */
  readonly maxStreams: number = 2000;
  /**
   * How long an event stream may be silent.
   * @limit Subscriptions | Silence before a heartbeat | {} s (`--heartbeat-seconds`, at most 30)
   */
  readonly heartbeatSeconds: number = 10;
  /** The loopback and link-local hosts that webhooks may post to, with commas between them. */
  readonly webhookAllow?: string;
  /** @limit Subscriptions | Time for a receiver to answer | {} s (`--webhook-timeout-seconds`) */
  readonly webhookTimeoutSeconds: number = 15;
  /** A request without a token may do everything. Only on a loopback address. */
  readonly noAuth?: boolean;
  /** The URL of an OpenID Connect provider whose JWTs are accepted. */
  readonly oidcIssuer?: string;
  readonly oidcAudience: string = 'strata';
  /** A dotted path. Default: Keycloak's `resource_access.AUDIENCE.roles`. */
  readonly oidcRoleClaim?: string;
  readonly oidcNameClaim: string = 'preferred_username';
  /** The public client that the console signs in as. Default: the audience. */
  readonly oidcClientId?: string;
  readonly oidcScope: string = 'openid profile';
  /** Each is a file, a package, or the plugin itself. */
  readonly plugins?: readonly (string | Plugin)[];
  /**
   * How long a plugin's hook may take.
   * @limit Plugins | One call of a hook | {s} (`--hook-ms`). Code that never yields cannot be
   * stopped.
   */
  readonly hookMs: number = 5000;

  constructor(given: Partial<Settings> = {}) {
    Object.assign(
      this,
      Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined)),
    );
  }
}
