import { isIP, isIPv6 } from 'node:net';
import type { Entities } from '../../domain/entities/entities.js';
import { jsonPieces } from '../../domain/json-pieces.js';
import { quote, refuse } from '../../domain/refusal.js';
import type { Row } from '../../domain/snapshot/snapshot.js';
import { type TextField, inactiveRelated, keyField, textField } from './text-fields.js';

export interface PrometheusOptions {
  readonly target?: string;
  /** A number, or the identifier that holds each entity's own. */
  readonly port?: string;
  readonly labels?: readonly string[];
}

const isPort = (text: string) => /^[1-9]\d{0,4}$/.test(text) && Number(text) <= 65535;
const hostAndPort = /^(?:([\p{L}\p{N}_.-]+)|\[([^\]]+)\])(?::(\d+))?$/u;

/** `host:port`, or undefined if the text is no address. A port in the text beats the given one. */
export function targetOf(text: string, port: string | undefined): string | undefined {
  // An IPAM writes an address with the length of its prefix.
  const [, address = ''] = /^(.+)\/\d{1,3}$/.exec(text.trim()) ?? [];
  const bare = isIP(address) ? address : text.trim();
  const [, name, literal, ownPort] = hostAndPort.exec(isIPv6(bare) ? `[${bare}]` : bare) ?? [];
  const host = name ?? (literal && isIPv6(literal) ? `[${literal}]` : undefined);
  const chosen = ownPort ?? port;
  if (!host || chosen === undefined) return host;
  return isPort(chosen) ? `${host}:${chosen}` : undefined;
}

/** The answer to Prometheus's HTTP service discovery, as pieces of JSON text. */
export function* prometheusTargets(
  entities: Entities,
  rows: readonly Row[],
  options: PrometheusOptions,
): Iterable<string> {
  const addressesOf = keyField(entities, options.target, 'target');
  const portOf = portField(entities, options.port);
  const fields = [...labelFields(entities, options.labels ?? [])];
  const inactiveOf = inactiveRelated(entities, [options.target, ...(options.labels ?? [])]);
  const { snapshot } = entities.lens;
  fields.push([
    '__meta_strata_inactive',
    (row) => inactiveOf(row).map((each) => snapshot.ciidOf(each)),
  ]);
  let separator = '';
  yield '[';
  for (const row of rows) {
    const [port] = portOf(row);
    const targets = [...new Set(addressesOf(row).flatMap((text) => targetOf(text, port) ?? []))];
    // An empty piece lets the caller pause.
    yield targets.length > 0 ? separator : '';
    if (targets.length === 0) continue;
    const values = fields.map(([label, read]) => [label, read(row).join()] as const);
    const labels = Object.fromEntries(values.filter(([, value]) => value !== ''));
    yield* jsonPieces({ targets, labels });
    separator = ',';
  }
  yield ']';
}

function portField(entities: Entities, port: string | undefined): TextField {
  if (!port) return () => [];
  if (isPort(port)) return () => [port];
  if (!/^-?\d+$/.test(port)) return textField(entities, port, 'port');
  throw refuse('malformed', 'inventory.bad-port', 'port', 'A port is a number from 1 to 65535.');
}

function labelFields(entities: Entities, names: readonly string[]): Map<string, TextField> {
  const fields = new Map<string, TextField>();
  for (const name of new Set(names)) {
    // Prometheus drops the whole answer over one bad name, and keeps those with __ for itself.
    const label = name.replace(/\W/g, '_').replace(/^(_+|(?=\d))/, '_');
    if (fields.has(label)) {
      const message = `Two of the fields would both be the label ${quote(label)}. Leave one out.`;
      throw refuse('malformed', 'inventory.repeated-label', 'labels', message);
    }
    fields.set(label, textField(entities, name, 'labels'));
  }
  return fields;
}
