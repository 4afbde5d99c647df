import { type Command, InvalidArgumentError, Option } from 'commander';
import { logLevels } from '../platform/logger.js';
import { Settings } from '../platform/settings.js';
import { demoFolder } from './client/local-server.js';
import { Failure } from './failure.js';
import { commaList, wholeNumber } from './options.js';

interface Setting<T> {
  /** What the flag takes, as `--help` shows it. Without it, the flag is a switch. */
  readonly takes?: string;
  readonly help: string;
  readonly parse: (text: string) => T;
  /** Has no flag, because every user of a machine can read a command line. */
  readonly secret?: boolean;
}

export interface ServeSettings extends Partial<Settings> {
  readonly demo?: boolean;
}

function text(given: string): string {
  if (given.trim() === '') throw new InvalidArgumentError('It may not be empty.');
  return given;
}

function webUrl(given: string): string {
  if (/^https?:\/\//.test(given.trim()) && URL.canParse(given)) return given.trim();
  throw new InvalidArgumentError('Give a URL that starts with https:// or http://.');
}

function token(given: string): string {
  if (/^[!-~]+$/.test(given.trim())) return given.trim();
  throw new InvalidArgumentError('A token has only ASCII letters, digits and punctuation.');
}

const oneOf =
  <T extends string>(choices: readonly T[]) =>
  (given: string): T => {
    const choice = choices.find((each) => each === given.toLowerCase());
    if (choice === undefined) throw new InvalidArgumentError(`Give one of ${choices.join(', ')}.`);
    return choice;
  };

const onOrOff = (given: string): boolean =>
  ['true', '1', 'yes'].includes(oneOf(['true', 'false', '1', '0', 'yes', 'no'])(given));

/** A line here gives a setting such as `logLevel` the flag --log-level and STRATA_LOG_LEVEL. */
// prettier-ignore
const settings: { readonly [K in keyof ServeSettings]: Setting<ServeSettings[K]> } = {
  data: { takes: 'dir', help: 'the data folder', parse: text },
  port: { takes: 'port', help: 'the port; 0 takes any free one', parse: wholeNumber(0, 65_535) },
  host: { takes: 'address', help: 'the address to listen on', parse: text },
  demo: { help: `serve a made-up estate, from the folder ${demoFolder}`, parse: onOrOff },
  logLevel: { takes: 'level', help: logLevels.join(', '), parse: oneOf(logLevels) },
  memoryMegabytes: { takes: 'size', help: 'the memory budget; by default it follows from the heap and the machine', parse: wholeNumber(32) },
  viewMegabytes: { takes: 'size', help: 'the memory for entity views', parse: wholeNumber(1) },
  checkpointEvents: { takes: 'count', help: 'the fewest new events that are worth a checkpoint', parse: wholeNumber(1) },
  checkpointSeconds: { takes: 'time', help: 'the least time between checkpoints', parse: wholeNumber(1, 86_400) },
  drainSeconds: { takes: 'time', help: 'how long requests may go on after SIGTERM', parse: wholeNumber(0, 3600) },
  maxStreams: { takes: 'count', help: 'how many event streams may be open', parse: wholeNumber(0) },
  heartbeatSeconds: { takes: 'time', help: 'how long an event stream may be silent', parse: wholeNumber(1, 30) },
  webhookAllow: { takes: 'hosts', help: 'loopback and link-local hosts that webhooks may post to', parse: text },
  webhookTimeoutSeconds: { takes: 'time', help: "how long a webhook's receiver may take", parse: wholeNumber(1, 600) },
  noAuth: { help: 'needs no token; for local trials', parse: onOrOff },
  oidcIssuer: { takes: 'url', help: 'accepts JWTs of this OpenID Connect provider', parse: webUrl },
  oidcAudience: { takes: 'name', help: 'the audience that a JWT must have', parse: text },
  oidcRoleClaim: { takes: 'path', help: "the claim with the roles, else Keycloak's", parse: text },
  oidcNameClaim: { takes: 'path', help: "the claim with the user's name", parse: text },
  oidcClientId: { takes: 'id', help: 'the client that the console signs in as, else the audience', parse: text },
  oidcScope: { takes: 'scopes', help: 'what the console asks the provider for', parse: text },
  plugins: { takes: 'modules', help: 'files or packages, with commas between', parse: commaList },
  hookMs: { takes: 'ms', help: "how long a plugin's hook may take", parse: wholeNumber(1, 600_000) },
  adminToken: { secret: true, help: 'the admin token, else one is made in the data folder', parse: token },
  eventStoreUrl: { secret: true, help: 'keeps the log in EventStoreDB', parse: text },
  mongoDbUrl: { secret: true, help: 'projects pinned views to MongoDB', parse: text },
  role: { takes: 'role', help: 'full, or reader to answer from MongoDB', parse: oneOf(['full', 'reader'] as const) },
  maxLagSeconds: { takes: 'age', help: 'a reader stops answering from an older projection', parse: wholeNumber(2) },
};

const entries = Object.entries(settings) as [keyof ServeSettings, Setting<unknown>][];

/** Product names such as EventStore and MongoDB count as one word. */
const wordsOf = (key: string) =>
  key.replace(/(Store|Db)(?=Url)/, (part) => part.toLowerCase()).split(/(?=[A-Z])/);
const variableOf = (key: string) => `STRATA_${wordsOf(key).join('_').toUpperCase()}`;

/** What `--help` and the manual say of each setting. A secret has no flag. */
export function describeSettings() {
  const defaults: ServeSettings = new Settings();
  return entries.map(([key, { takes, help, parse, secret }]) => {
    const name = `--${key.replace(/[A-Z]/g, '-$&').toLowerCase()}`;
    const flag = secret ? undefined : takes ? `${name} <${takes}>` : name;
    const preset = takes && (JSON.stringify(defaults[key]) as string | undefined);
    return { flag, variable: variableOf(key), preset, help, parse: takes ? parse : undefined };
  });
}

export function addSettings(command: Command): Command {
  const secrets = [];
  for (const { flag, variable, preset, help, parse } of describeSettings()) {
    if (!flag) {
      secrets.push(`  ${variable.padEnd(26)}${help}`);
      continue;
    }
    const facts = `${preset ? `default: ${preset}, ` : ''}env: ${variable}`;
    const option = new Option(flag, `${help} (${facts})`);
    command.addOption(parse ? option.argParser((given) => parse(given)) : option);
  }
  return command.addHelpText('after', `\nVariables without a flag:\n${secrets.join('\n')}`);
}

/** A flag wins over its variable. An empty variable counts as unset, as Compose files leave them. */
export function readSettings(parsed: ServeSettings & { auth?: boolean }): ServeSettings {
  // Commander reads --no-auth as the negation of a flag "auth".
  const flags = { ...parsed, noAuth: parsed.auth === false || undefined };
  const given: Record<string, unknown> = {};
  for (const [key, { parse }] of entries) {
    const variable = process.env[variableOf(key)];
    try {
      given[key] = flags[key] ?? (variable ? parse(variable) : undefined);
    } catch (error) {
      throw new Failure(`${variableOf(key)} is not valid. ${(error as Error).message}`);
    }
  }
  return given;
}
