import { fromPlain } from '../../../src/domain/values/convert.js';
import { toOmnikeeper } from '../../../src/domain/values/omnikeeper.js';

export const attribute = (name, plain) => ({
  name,
  value: plain === null ? null : toOmnikeeper(fromPlain(plain)),
});

export const method = (name, fields) => ({
  type: `OKPluginGenericJSONIngest.InboundIDMethod${name}, OKPluginGenericJSONIngest`,
  ...fields,
});

export const byData = (...attributes) => method('ByData', { attributes });

/** A candidate that is found by its hostname, unless `fields` says otherwise. */
export const candidate = (tempID, attributes, fields = {}) => ({
  tempID,
  idMethod: byData('hostname'),
  attributes: Object.entries(attributes).map(([name, plain]) => attribute(name, plain)),
  ...fields,
});

export const host = (name, attributes = {}, fields = {}) =>
  candidate(name, { hostname: name, ...attributes }, fields);
